/** Minimises the energy on a mass shell by preconditioned conjugate gradients (Antoine, Levitt and Tang 2017). */
import { FftPlan } from "../../linalg/fft/plan.ts";
import { addScaled, dot, scale } from "../../linalg/flat/vector.ts";
import { total } from "../../numeric/total.ts";
import { forEachAlong } from "../../grid/lattice.ts";
import type { MassShell } from "./mass_shell.ts";
import { addPointwise } from "../../linalg/flat/pointwise.ts";

/** One move changes no component by more than this share of its norm. */
const LONGEST_MOVE = 1 / 2;

/** A move that raises the energy is shortened at most this often, each time to a quarter. */
const MOST_RETREATS = 20;

/** The energy is known to this share of its scale, and a smaller rise is rounding. */
const ENERGY_NOISE = 1e-12;

/**
 * The default tolerances, before and after this many iterations. A search that takes longer is creeping along a nearly
 * flat valley, such as the position of a soliton or the angle of a vortex lattice.
 */
const TIGHT = 1e-10, LOOSE = 1e-8, PATIENCE = 200;

/** How a search ended. */
export interface Outcome {
  readonly iterations: number;
  readonly converged: boolean;
  /** Why a step could not be taken, if that ended it. */
  readonly failure?: string;
}

/** The kinetic energy of every mode of every component. */
function kineticSymbol({ terms: { host, length, model: { grid, kappa } } }: MassShell): Float64Array {
  const symbol = host.workspace.floats(length);
  grid.wavenumbers.forEach((k, axis) =>
    forEachAlong(grid, axis, length, (at, i) => symbol[at] += kappa[Math.floor(at / grid.size)][axis] * k[i] * k[i])
  );
  return symbol;
}

/**
 * An approximate inverse of H − μ: P·(α + K)⁻¹·P, with P² = α/(α + V − min V). That is too small where both K and V
 * are large, as inside a hard wall, so the inverse of the diagonal of α + K + V is added.
 */
function preconditioner(
  shell: MassShell,
  symbol: Float64Array,
  stiffest: number,
): (out: Float64Array, v: Float64Array) => void {
  const { terms, scales, floors } = shell, { grid } = terms.model, plan = new FftPlan(terms.host.workspace, grid.shape);
  return (out, v) => {
    const inSpace = terms.spare(0), inModes = terms.spare(1), diagonal = terms.spare(2);
    const potential = terms.potentialAt(0);
    scales.forEach((alpha, j) => {
      for (let i = j * grid.size; i < (j + 1) * grid.size; i++) {
        inSpace[i] = Math.sqrt(alpha / (alpha + (potential[i] - floors[j])));
        inModes[i] = 1 / (alpha + symbol[i]);
        diagonal[i] = 1 / (alpha + stiffest / 3 + (potential[i] - floors[j]));
      }
    });
    addPointwise(out, 0, inSpace, v);
    plan.forward(out);
    addPointwise(out, 0, inModes, out);
    plan.inverse(out);
    addPointwise(out, 0, inSpace, out);
    addPointwise(out, 1, diagonal, v);
  };
}

/** Newton's step along p from y, or the longest one if that is shorter or the energy is not convex there. */
function stepLength(shell: MassShell, y: Float64Array, p: Float64Array): number {
  const { terms, masses, mu } = shell, { cellVolume } = terms.model.grid;
  const image = terms.spareState(0), change = terms.spare(0).fill(0);
  shell.apply(image, p);
  terms.addCoupled(change, 2, y, p);
  addPointwise(image, 1, change, y);
  const squares = masses.map((_, j) => shell.dot(p, p, j));
  const curvature = cellVolume * dot(p, image) - total(squares.map((square, j) => mu[j] * square));
  const longest = LONGEST_MOVE * Math.min(...squares.map((square, j) => Math.sqrt(masses[j] / square)));
  return curvature > 0 ? Math.min(longest, -cellVolume * dot(p, shell.residual) / curvature) : longest;
}

/** Moves `y` by `length`·p, or by less if the energy would rise. `before` is scratch space. */
function move(shell: MassShell, y: Float64Array, length: number, p: Float64Array, before: Float64Array): void {
  const size = Math.abs(shell.energy) + total(shell.masses.map((mass, j) => mass * shell.scales[j]));
  const ceiling = shell.energy + ENERGY_NOISE * size;
  before.set(y);
  for (let retreats = 0;; retreats++, length /= 4) {
    addScaled(y, length, 0, p);
    shell.normalize(y);
    shell.evaluate(y);
    if (shell.energy <= ceiling || retreats === MOST_RETREATS) return;
    y.set(before);
  }
}

/** Moves `y`, which the shell has evaluated, downhill until its misfit is within the tolerance or down to rounding. */
export function descend(
  shell: MassShell,
  y: Float64Array,
  tolerance: number | undefined,
  maxIterations: number,
): Outcome {
  const symbol = kineticSymbol(shell), stiffest = symbol.reduce((a, b) => a > b ? a : b);
  const precondition = preconditioner(shell, symbol, stiffest), { residual } = shell;
  const [p, z] = shell.terms.host.workspace.several(2, y.length);
  const noise = () => Math.max(...shell.mu.map((mu, j) => (stiffest + Math.abs(mu)) / shell.scales[j]));
  let previous = Infinity;
  for (let iterations = 0;; iterations++) {
    const goal = tolerance ?? (iterations < PATIENCE ? TIGHT : LOOSE);
    const converged = shell.misfit <= Math.max(goal, 4 * Number.EPSILON * noise());
    if (converged || iterations === maxIterations || Number.isNaN(shell.misfit)) return { iterations, converged };
    // Polak and Ribière's rule. It starts afresh where the new direction would not lead downhill.
    const overlap = dot(residual, z);
    precondition(z, residual);
    const current = dot(residual, z);
    scale(p, Math.max(0, (current - overlap) / previous), 0, p);
    addScaled(p, -1, 0, z);
    if (!(dot(p, residual) < 0)) scale(p, -1, 0, z);
    previous = current;
    shell.project(p, y);
    move(shell, y, stepLength(shell, y, p), p, shell.terms.spareState(0));
  }
}
