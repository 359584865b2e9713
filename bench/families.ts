/** One piece of work for each family, in any size. Each returns a quantity that a known law holds at 1. */
import * as lieflow from "@lieflow/lieflow";
import { ensemble, formula, linspace, ode, solve } from "@lieflow/lieflow";
import { norm, trace } from "@lieflow/lieflow/linalg";
import { lindblad, quantumJumps } from "@lieflow/lieflow/quantum";
import { cavity } from "./cavity.ts";
import { expansion } from "./condensate.ts";
import { chainTerms, driveChain } from "./ising.ts";

interface Family {
  unit: string;
  sizes: [usual: number, large: number];
  /** How far the result may be from 1. */
  slack: number;
  prepare(size: number): () => number | Promise<number>;
}

const QUIET = { saveAt: [], progress: false };

/** n values with the mean 1. */
const wave = (n: number) => Array.from({ length: n }, (_, i) => 1 + 0.5 * Math.sin(2 * Math.PI * (i % 10) / 10));
const mean = (values: ArrayLike<number>) => Array.from(values).reduce((sum, x) => sum + x) / values.length;

/** Neighbours on a ring exchange what they hold, so the mean stays. */
const exchange = formula((_: number, y: number[], { rate }: { rate: number }) =>
  y.map((x, i) => rate * (y[(i + 1) % y.length] ** 2 - 2 * x ** 2 + y[(i + y.length - 1) % y.length] ** 2))
);

function keepsMean(problem: lieflow.Problem<lieflow.RealArray>): () => number {
  return () => mean(solve(problem, QUIET).final.data);
}

function ring(n: number, rate: number) {
  return ode({ f: exchange, parameters: { rate }, y0: wave(n), span: [0, 10] });
}

function delayedRing(n: number): () => number {
  const f = formula((_: number, _y: number[], past: number[]) => past.map((x, i) => past[(i + 1) % past.length] - x));
  return keepsMean(lieflow.delayOde({ f, delay: 0.4, history: wave(n), span: [0, 10] }));
}

function burgers(n: number): () => number {
  const grid = lieflow.fourierGrid({ shape: [n], box: [[0, n / 4]] }), flux = new Float64Array(n);
  function f(_: number, u: lieflow.RealArray): lieflow.RealArray {
    for (let i = 0; i < n; i++) flux[i] = -(u.get(i) ** 2) / 2;
    return grid.derivative(flux);
  }
  const linear = lieflow.fourierPart({ grid, symbol: ([k]) => -0.1 * k * k });
  return keepsMean(lieflow.semilinearOde({ linear, f, y0: wave(n), span: [0, 10] }));
}

/** The mean momentum of a ring of masses stays. */
function masses(n: number): () => number {
  const H = formula((_: number, q: number[], p: number[]) =>
    q.reduce((sum, x, i) => sum + p[i] ** 2 / 2 + (q[(i + 1) % q.length] - x) ** 4 / 4, 0)
  );
  const problem = lieflow.hamiltonianOde({ H, q0: wave(n), p0: wave(n), span: [0, 10] });
  return () => mean(solve(problem, { ...QUIET, steps: 1000 }).final.data.slice(n));
}

/** Each spin turns about its neighbour, and keeps its length. */
function spins(n: number): () => number {
  const f = formula((_: number, y: number[]) => y.map((_, i) => y[(i + 3) % y.length]));
  const y0 = wave(n).flatMap((angle) => [Math.cos(angle), 0, Math.sin(angle)]);
  const problem = lieflow.manifoldOde({ space: Array(n).fill("S2"), f, y0, span: [0, 10] });
  return () => norm(solve(problem, QUIET).final) / Math.sqrt(n);
}

/** Each entry settles at its source, so the sum has the slope 1 by each. */
function gradient(n: number): () => number {
  const f = formula((_: number, y: number[], { source }: { source: number[] }) => y.map((x, i) => source[i] - x));
  const problem = ode({ f, parameters: { source: wave(n) }, y0: wave(n), span: [0, 30] });
  const of = formula((_: number, y: number[]) => y.reduce((sum, x) => sum + x));
  return () => mean(lieflow.gradient(problem, { of }).gradient.source as number[]);
}

function swept(points: number): () => Promise<number> {
  const f = formula((t: number, [x, y]: number[], { rate }: { rate: number }) => [(rate + t) * y, -(rate + t) * x]);
  const problem = ode({ f, parameters: { rate: 0 }, y0: [1, 0], span: [0, 10] }),
    over = { rate: linspace(0, 1, points) };
  return async () => norm((await lieflow.sweep(problem, { over, progress: false })).y) / Math.sqrt(points);
}

/** Noise in Itô's sense leaves the mean alone. */
function noisy(paths: number): () => Promise<number> {
  const diagonalNoise = formula((_: number, [y]: number[]) => [0.3 * Math.sin(y)]);
  const problem = lieflow.sde({ f: formula(() => [0]), diagonalNoise, calculus: "ito", y0: [1], span: [0, 1] });
  return async () => (await ensemble(problem, { paths, steps: 1024, seed: 1, progress: false })).mean.get(0);
}

function master(levels: number): () => number {
  const problem = lindblad({ ...cavity(levels / 2).spec, span: [0, 1] });
  return () => trace(solve(problem, QUIET).final).re;
}

function trajectories(levels: number): () => Promise<number> {
  const problem = quantumJumps({ ...cavity(levels / 2).spec, span: [0, 5] });
  const observe = (_: number, state: lieflow.ComplexArray) => norm(state);
  return async () => (await ensemble(problem, { paths: 20, seed: 1, observe, progress: false })).mean.get(0);
}

function chain(states: number): () => number {
  const terms = chainTerms(Math.log2(states));
  return () => norm(driveChain(terms, 2, 1e-7).final);
}

function condensate(points: number): () => number {
  const side = Math.sqrt(points), run = expansion([side, side], 20);
  return () => norm(run().final) * 20 / side;
}

export const FAMILIES: Record<string, Family> = {
  "ode": { unit: "unknowns", sizes: [1000, 10_000], slack: 1e-9, prepare: (n) => keepsMean(ring(n, 0.1)) },
  "ode, stiff": { unit: "unknowns", sizes: [1000, 10_000], slack: 1e-6, prepare: (n) => keepsMean(ring(n, 1e4)) },
  "semilinearOde": { unit: "points", sizes: [320, 3200], slack: 1e-9, prepare: burgers },
  "delayOde": { unit: "unknowns", sizes: [10, 100], slack: 1e-9, prepare: delayedRing },
  "hamiltonianOde": { unit: "masses", sizes: [100, 1000], slack: 1e-9, prepare: masses },
  "manifoldOde": { unit: "spins", sizes: [200, 2000], slack: 1e-12, prepare: spins },
  "gradient": { unit: "parameters", sizes: [100, 1000], slack: 1e-5, prepare: gradient },
  "sweep": { unit: "points", sizes: [4000, 40_000], slack: 1e-6, prepare: swept },
  "sde": { unit: "paths", sizes: [10_000, 100_000], slack: 0.02, prepare: noisy },
  "lindblad": { unit: "levels", sizes: [60, 600], slack: 1e-9, prepare: master },
  "quantumJumps": { unit: "levels", sizes: [60, 600], slack: 1e-9, prepare: trajectories },
  "schrodinger": { unit: "basis states", sizes: [2 ** 10, 2 ** 14], slack: 1e-7, prepare: chain },
  "grossPitaevskii": { unit: "points", sizes: [256 ** 2, 800 ** 2], slack: 1e-10, prepare: condensate },
};
