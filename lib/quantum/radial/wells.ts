import type { RadialEquation } from "./equation.ts";
import { type Landscape, SPACING } from "./landscape.ts";

/** A place x = ln r, and the potential there with its centrifugal barrier. */
export interface Well {
  readonly x: number;
  readonly floor: number;
}

/** Each round halves the bracket of a minimum. The floor has to be known only to a small part of a level spacing. */
const ROUNDS = 24;

/** Every local minimum of the potential with its barrier, and its stops, from the inside out. */
export function findWells({ potential, radii, values, stops, limits }: Landscape, equation: RadialEquation): Well[] {
  const at = (x: number): Well => ({ x, floor: potential(Math.exp(x)) + equation.barrier(Math.exp(x)) });
  function descend(x: number, reach: number): Well {
    let best = at(x);
    for (let round = 0, step = reach / 2; round < ROUNDS; round++, step /= 2) {
      best = [at(best.x - step), at(best.x + step)].reduce((a, b) => b.floor < a.floor ? b : a, best);
    }
    return best;
  }
  const wells = stops.filter((x) => x > limits[0] && x < limits[1]).flatMap((x, k, all) => {
    const half = (all[k + 1] - x) / 2;
    return half < 2 * SPACING ? [at(x), descend(x + half, half)] : [at(x)];
  });
  const last = values.length - 1;
  let before = Infinity, here = values[0] + equation.barrier(radii[0]);
  for (let i = 0; i <= last; i++) {
    const after = i < last ? values[i + 1] + equation.barrier(radii[i + 1]) : Infinity;
    if (here < before && here <= after) {
      const x = Math.log(radii[i]), open = x - SPACING < limits[0] || x + SPACING > limits[1];
      wells.push(open ? at(x) : descend(x, SPACING));
    }
    before = here;
    here = after;
  }
  return wells.sort((a, b) => a.x - b.x);
}

/** About how many states lie below the potential's limit at infinity, by the WKB rule. */
export function roughCount({ radii, values, ceiling }: Landscape, equation: RadialEquation): number {
  let phase = 0;
  for (let i = 0; i < values.length; i++) {
    const depth = ceiling - values[i] - equation.barrier(radii[i]);
    if (depth > 0) phase += radii[i] * Math.sqrt(depth / equation.kinetic);
  }
  return phase * SPACING / Math.PI;
}
