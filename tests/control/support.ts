// @ts-nocheck: tests are untyped
/** Models and a reference integrator that share no code with lib/control. */
import { hermiteSpline } from "@lieflow/lieflow/control";
import { pauliSum } from "@lieflow/lieflow/quantum";
import { randomMatrix } from "../support/random.ts";

export const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** Ising spins in a transverse field, coupled to their neighbours or, with 1/distance, to all. */
export function ising(n, longRange = false) {
  const string = (letter, ...sites) => list(n, (i) => sites.includes(i) ? letter : "I").join("");
  const pairs = list(n, (j) => list(j, (i) => [i, j])).flat().filter(([i, j]) => longRange || j === i + 1);
  return {
    A: pauliSum(Object.fromEntries(pairs.map(([i, j]) => [string("Z", i, j), 1 / (j - i)]))),
    B: pauliSum(Object.fromEntries(list(n, (i) => [string("X", i), 1]))),
  };
}

export function randomHermitian(random, n) {
  const [a, b] = [randomMatrix(random, n), randomMatrix(random, n)];
  return {
    re: list(n, (i) => list(n, (j) => (a[i][j] + a[j][i]) / 2)),
    im: list(n, (i) => list(n, (j) => (b[i][j] - b[j][i]) / 2)),
  };
}

export function randomState(random, n) {
  const [re, im] = randomMatrix(random, 2, n), norm = Math.hypot(...re, ...im);
  return { re: re.map((x) => x / norm), im: im.map((x) => x / norm) };
}

export function randomSplineData(random, segments, smoothness) {
  const [values, slopes, ...higherDerivatives] = randomMatrix(random, smoothness + 1, segments + 1);
  return { durations: list(segments, () => 0.6 + 0.4 * random()), values, slopes, higherDerivatives };
}

/** The paper's start, 0.1·cos(2πt/3). */
export function cosine(duration, segments) {
  const rate = 2 * Math.PI / 3, angles = list(segments + 1, (k) => rate * duration * k / segments);
  return hermiteSpline({
    durations: Array(segments).fill(duration / segments),
    values: angles.map((angle) => 0.1 * Math.cos(angle)),
    slopes: angles.map((angle) => -0.1 * rate * Math.sin(angle)),
  });
}

/** The classical Runge-Kutta method for iψ' = (A + d(t)B)ψ, with `steps` steps between neighbouring `times`. */
export function rk4(A, B, drive, times, start, steps) {
  const n = start.re.length;
  const entries = list(n * n, (k) => {
    const i = Math.floor(k / n), j = k % n;
    return [i, j, A.re[i][j], A.im?.[i][j] ?? 0, B.re[i][j], B.im?.[i][j] ?? 0];
  }).filter((entry) => entry.slice(2).some(Boolean));
  const field = (t, y) => {
    const out = new Float64Array(2 * n), d = drive(t);
    for (const e of entries) {
      const i = e[0], j = e[1], re = e[2] + d * e[4], im = e[3] + d * e[5];
      out[i] += re * y[n + j] + im * y[j];
      out[n + i] -= re * y[j] - im * y[n + j];
    }
    return out;
  };
  let y = Float64Array.from([...start.re, ...start.im ?? list(n, () => 0)]);
  for (let s = 1; s < times.length; s++) {
    const h = (times[s] - times[s - 1]) / steps, ahead = (c, k) => y.map((x, i) => x + c * h * k[i]);
    for (let step = 0; step < steps; step++) {
      const t = times[s - 1] + step * h, k1 = field(t, y), k2 = field(t + h / 2, ahead(0.5, k1));
      const k3 = field(t + h / 2, ahead(0.5, k2)), k4 = field(t + h, ahead(1, k3));
      y = y.map((x, i) => x + h * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]) / 6);
    }
  }
  return { re: [...y.slice(0, n)], im: [...y.slice(n)] };
}

/** The cost of transfers `{ from, to, charge }` between states `{ re, im }`. */
export function referenceCost({ A, B, transfers, globalPhase }, pulse, theta = 0, steps = 100) {
  let re = 0, im = 0;
  for (const { from, to, charge = 0 } of transfers) {
    const end = rk4(A, B, pulse.at, pulse.knots, from, steps),
      c = Math.cos(charge * theta),
      s = Math.sin(charge * theta);
    to.re.forEach((a, i) => {
      const b = to.im?.[i] ?? 0, x = a * end.re[i] + b * end.im[i], y = a * end.im[i] - b * end.re[i];
      re += c * x + s * y, im += c * y - s * x;
    });
  }
  return (transfers.length - (globalPhase === "fixed" ? re : Math.hypot(re, im))) / 2;
}

/** Equations (32) to (40) of the paper, as products of one-atom operators on the levels 0, 1, r. */
export function rydbergInFull({ atoms = 3, phase = Math.PI, marked = "zeros", globalPhase, model }) {
  const X = [[model === "printed" ? 1 : 0, 0, 0], [0, 0, 1], [0, 1, 0]], Q = [[1, 0, 0], [0, 1, 0], [0, 0, 0]];
  const Z = [[1, 0, 0], [0, 1, 0], [0, 0, -1]], I = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], size = 3 ** atoms;
  const kron = (a, b) => a.flatMap((row) => b.map((inner) => row.flatMap((x) => inner.map((y) => x * y))));
  const halfSum = (own, others) => {
    const terms = list(atoms, (i) => list(atoms, (j) => i === j ? own : others).reduce(kron));
    return { re: list(size, (i) => list(size, (j) => terms.reduce((sum, term) => sum + term[i][j], 0) / 2)) };
  };
  const transfers = list(atoms + 1, (ones) => {
    const [state] = list(atoms, (j) => [j < ones ? [0, 1, 0] : [1, 0, 0]]).reduce(kron);
    const angle = ones === (marked === "ones" ? atoms : 0) ? 0 : phase;
    const to = { re: state.map((x) => x * Math.cos(angle)), im: state.map((x) => x * Math.sin(angle)) };
    return { from: { re: state }, to, charge: (atoms - ones) / 2 - ones / 2 };
  });
  return { A: halfSum(X, Q), B: halfSum(Z, I), transfers, globalPhase };
}
