/** The 25 non-stiff problems of Hull, Enright, Fellen and Sedgwick (1972), classes A to E. All run from 0 to 20. */
import planets from "./outer_planets.json" with { type: "json" };

/** y' = f(t, y). A linear problem also has its matrix. */
export interface TestProblem {
  y0: number[];
  f: (t: number, y: number[]) => number[];
  A?: number[][] | ((t: number) => number[][]);
}

function linear(A: NonNullable<TestProblem["A"]>, y0: number[]): TestProblem {
  const at = typeof A === "function" ? A : () => A;
  return { A, y0, f: (t, y) => at(t).map((row) => row.reduce((sum, a, j) => sum + a * y[j], 0)) };
}

/** A constant matrix, from a start in which only the first entry is 1. */
function fromFirst(n: number, entry: (i: number, j: number) => number): TestProblem {
  const indices = [...Array(n).keys()];
  return linear(indices.map((i) => indices.map((j) => entry(i, j))), indices.map((i) => i === 0 ? 1 : 0));
}

/** Ten species. Each decays into the next, and the last is stable. */
const chain = (rate: (j: number) => number) =>
  fromFirst(10, (i, j) => j === 9 ? 0 : i === j ? -rate(j) : i === j + 1 ? rate(j) : 0);

const diffusion = (n: number) => fromFirst(n, (i, j) => i === j ? -2 : Math.abs(i - j) === 1 ? 1 : 0);

function orbit(e: number): TestProblem {
  return {
    y0: [1 - e, 0, 0, Math.sqrt((1 + e) / (1 - e))],
    f: (_t, [x, y, u, v]) => [u, v, -x / Math.hypot(x, y) ** 3, -y / Math.hypot(x, y) ** 3],
  };
}

/** The planets' equations, in a frame that moves with the Sun. */
function outerPlanets(_t: number, y: number[]): number[] {
  const { gravity, sun, masses } = planets, places = masses.map((_, j) => y.slice(3 * j, 3 * j + 3));
  const pull = (x: number[], axis: number) => x[axis] / Math.hypot(...x) ** 3;
  const accelerations = places.flatMap((own, j) =>
    own.map((_, axis) =>
      gravity * places.reduce((sum, other, k) => {
        if (k === j) return sum - (sun + masses[j]) * pull(own, axis);
        return sum + masses[k] * (pull(other.map((x, i) => x - own[i]), axis) - pull(other, axis));
      }, 0)
    )
  );
  return [...y.slice(15), ...accelerations];
}

export const DETEST: Record<string, TestProblem> = {
  A1: linear([[-1]], [1]),
  A2: { y0: [1], f: (_t, [y]) => [-(y ** 3) / 2] },
  A3: linear((t) => [[Math.cos(t)]], [1]),
  A4: { y0: [1], f: (_t, [y]) => [y / 4 * (1 - y / 20)] },
  A5: { y0: [4], f: (t, [y]) => [(y - t) / (y + t)] },
  B1: { y0: [1, 3], f: (_t, [x, y]) => [2 * (x - x * y), -(y - x * y)] },
  B2: linear([[-1, 1, 0], [1, -2, 1], [0, 1, -1]], [2, 0, 1]),
  B3: { y0: [1, 0, 0], f: (_t, [x, y]) => [-x, x - y * y, y * y] },
  B4: {
    y0: [3, 0, 0],
    f: (_t, [x, y, z]) => [-y - x * z / Math.hypot(x, y), x - y * z / Math.hypot(x, y), x / Math.hypot(x, y)],
  },
  B5: { y0: [0, 1, 1], f: (_t, [x, y, z]) => [y * z, -x * z, -0.51 * x * y] },
  C1: chain(() => 1),
  C2: chain((j) => j + 1),
  C3: diffusion(10),
  C4: diffusion(51),
  C5: { y0: [...planets.positions, ...planets.velocities].flat(), f: outerPlanets },
  D1: orbit(0.1),
  D2: orbit(0.3),
  D3: orbit(0.5),
  D4: orbit(0.7),
  D5: orbit(0.9),
  E1: linear((t) => [[0, 1], [0.25 / (t + 1) ** 2 - 1, -1 / (t + 1)]], [0.671396707141803, 0.09540051444747446]),
  E2: { y0: [2, 0], f: (_t, [y, v]) => [v, (1 - y * y) * v - y] },
  E3: { y0: [0, 0], f: (t, [y, v]) => [v, y ** 3 / 6 - y + 2 * Math.sin(2.78535 * t)] },
  E4: { y0: [30, 0], f: (_t, [, v]) => [v, 0.032 - 0.4 * v * v] },
  E5: { y0: [0, 0], f: (t, [, v]) => [v, Math.sqrt(1 + v * v) / (25 - t)] },
};
