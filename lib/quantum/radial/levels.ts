/** Finds energies. The mismatch of angles rises with the energy and is n at the state with n nodes, so none is skipped. */
import { brentRoot } from "../../numeric/brent.ts";
import type { Shooter } from "./shooter.ts";
import { roughCount, type Well } from "./wells.ts";

/** The most states in one call. */
export const MAX_STATES = 2000;
/** Each trial energy is this many times as far from the bottom, or as near to the threshold, as the last. */
const STRIDE = 4, MAX_STRIDES = 300;

/** The number of bound states, or Infinity if there are clearly more than are `wanted`. */
function countStates(shooter: Shooter, bottom: Well, wanted: number): number {
  const { landscape, equation, rtol } = shooter;
  if (!(bottom.floor < landscape.ceiling)) return 0;
  if (landscape.ceiling === Infinity || roughCount(landscape, equation) > 2 * wanted + 50) return Infinity;
  // A state that lies at the threshold, as far as we can tell, is not bound.
  shooter.care = 1e-3;
  const count = Math.ceil(shooter.mismatch(landscape.ceiling, bottom.x) - rtol);
  shooter.care = 1;
  return Math.max(0, count);
}

function checkCount({ landscape: { action, ceiling } }: Shooter, exist: number, count: number | "all"): number {
  if (count === "all") {
    if (exist <= MAX_STATES) return exist;
    throw new RangeError(`Cannot ${action}: there are more than ${MAX_STATES}, or infinitely many. Give \`count\``);
  }
  if (count <= exist) return count;
  const has = exist === 1 ? "only 1 bound state" : `${exist > 0 ? "only " : ""}${exist} bound states`;
  const why = ceiling === -Infinity ? ", since it falls without limit at large r" : " with this angular momentum";
  throw new RangeError(
    `Cannot ${action}: count is ${count}, but the potential has ${has}${why}. count: "all" gives those that exist`,
  );
}

/** The lowest energies, and the place of the deepest well. */
export function findLevels(shooter: Shooter, count: number | "all"): { energies: number[]; anchor: number } {
  const { landscape: { action, ceiling }, equation, rtol } = shooter;
  const bottom = shooter.wells.reduce((a, b) => b.floor < a.floor ? b : a, { x: 0, floor: Infinity });
  const anchor = bottom.x;
  const total = checkCount(shooter, countStates(shooter, bottom, count === "all" ? MAX_STATES : count), count);
  /** Every energy tried, rising, so that each level starts from the narrowest bracket known. */
  const shots: { energy: number; mismatch: number }[] = [];

  function shoot(energy: number): number {
    const mismatch = shooter.mismatch(energy, anchor);
    shots.splice(shots.findLastIndex((shot) => shot.energy < energy) + 1, 0, { energy, mismatch });
    return mismatch;
  }

  function level(n: number): number {
    for (let strides = 0; !(shots.at(-1)!.mismatch > n); strides++) {
      if (strides === MAX_STRIDES) throw new RangeError(`Cannot ${action}: state ${n + 1} is too weakly bound to find`);
      const { energy } = shots.at(-1)!, least = equation.kinetic * Math.exp(-2 * anchor);
      const higher = energy + Math.max(least, (STRIDE - 1) * (energy - shots[0].energy), 1e-15 * Math.abs(energy));
      shoot(ceiling < Infinity ? Math.min(higher, ceiling - (ceiling - energy) / STRIDE) : higher);
    }
    const above = shots.findIndex(({ mismatch }) => mismatch > n), low = shots[above - 1], high = shots[above];
    const binding = ceiling - high.energy, size = Math.max(Math.abs(low.energy), Math.abs(high.energy));
    const scale = Math.min(high.energy - shots[0].energy, binding, size);
    // The less the angle changes with the binding energy, the better it must be known.
    shooter.care = Math.min(1, 2 * STRIDE * binding * (high.mismatch - low.mismatch) / (high.energy - low.energy));
    const bracket = { fa: low.mismatch - n, fb: high.mismatch - n, tolerance: rtol * scale / 100 };
    return brentRoot((energy) => shoot(energy) - n, low.energy, high.energy, bracket);
  }

  // With relativity the bottom of the well is only about the least energy.
  for (let energy = bottom.floor, tries = 0; total > 0; tries++) {
    const least = Math.max(energy, Math.min(ceiling, Number.MAX_VALUE) + equation.lowest * (1 - 1e-9));
    if (shoot(least) < 0) break;
    if (least > energy || tries === MAX_STRIDES) {
      throw new RangeError(`Cannot ${action}: the well is so deep that a state lies among those of negative energy`);
    }
    energy -= Math.min(ceiling - energy, Math.abs(energy) + equation.kinetic * Math.exp(-2 * anchor));
  }
  const energies = Array.from({ length: total }, (_, n) => level(n));
  shooter.care = 1;
  return { energies, anchor };
}
