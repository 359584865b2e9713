/** A start for the search for a ground state. */
import { fillIrregular } from "../../linalg/flat/vector.ts";
import { total } from "../../numeric/total.ts";
import { forEachAlong } from "../../grid/lattice.ts";
import type { MassShell } from "./mass_shell.ts";

/** The size of the irregular part of a start, against the regular one. */
const IRREGULARITY = 0.3;

/** The energy above the floor up to which component j fills its trap: where confinement and repulsion balance it. */
function fillingLevel({ terms, masses, floors }: MassShell, j: number): number {
  const { grid, kappa, coupling, components } = terms.model;
  const potential = terms.potentialAt(0).subarray(j * grid.size, (j + 1) * grid.size);
  const repulsion = Math.max(0, masses.reduce((sum, mass, k) => sum + coupling[j * components + k] * mass, 0));
  const confinement = Math.PI ** 2 * total(kappa[j]);
  const needed = (points: number) => {
    const volume = points * grid.cellVolume;
    return confinement / volume ** (2 / grid.shape.length) + repulsion / volume;
  };
  let low = needed(grid.size), high = needed(1);
  while (high > 1.1 * low) {
    const level = Math.sqrt(low) * Math.sqrt(high);
    let points = 0;
    for (let i = 0; i < potential.length; i++) if (potential[i] - floors[j] <= level) points++;
    if (level < needed(points)) low = level;
    else high = level;
  }
  return high;
}

/**
 * Writes a state that fills the trap about as far as the ground state will. With one repulsive component at rest the
 * minimum is unique. Otherwise a symmetric start could end on a saddle, so the start gets an irregular part, and a
 * winding in the sense of the rotation.
 */
export function firstGuess(shell: MassShell, y: Float64Array, rate: number): void {
  const { terms, masses, floors } = shell, { length, model: { grid, coupling } } = terms;
  const potential = terms.potentialAt(0), envelope = terms.spare(0);
  masses.forEach((_, j) => {
    const level = fillingLevel(shell, j);
    for (let i = j * grid.size; i < (j + 1) * grid.size; i++) {
      envelope[i] = Math.exp((floors[j] - potential[i]) / level);
    }
  });
  y.fill(0).set(envelope);
  if (masses.length === 1 && coupling[0] >= 0 && rate === 0) return;
  const noise = fillIrregular(terms.spareState(0));
  for (let i = 0; i < (rate === 0 ? length : 2 * length); i++) y[i] += IRREGULARITY * noise[i] * envelope[i % length];
  if (rate === 0) return;
  const winding = terms.spareState(0).fill(0), [xs, ys] = grid.coordinates;
  forEachAlong(grid, 0, length, (at, i) => winding[at] = xs[i] * envelope[at]);
  forEachAlong(grid, 1, length, (at, i) => winding[length + at] = Math.sign(rate) * ys[i] * envelope[at]);
  masses.forEach((_, j) => shell.add(y, Math.sqrt(shell.dot(y, y, j) / shell.dot(winding, winding, j)), winding, j));
}
