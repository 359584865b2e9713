/**
 * Adaptive steps on a Brownian path. A rejected step is tried again in halves of the same path, so no noise is thrown
 * away. Steps are cells of a binary division of the span, and so never pass over a time that an earlier try has read.
 * With that, schemes converge to the right solution if their error has no mean of order h, even where they leave out
 * Lévy's areas (Foster and Jelinčič, 2023). Euler's scheme has such a mean (Gaines and Lyons, 1997).
 */
import type { Scheme } from "../../core/contracts.ts";

/** A time is on a node of a grid if it is within this share of a cell. */
const ON_NODE = 1e-4;

/** Makes a scheme that estimates its error by step doubling fit for noise. `span` is that of the path. */
export function onBinaryCells(doubled: Scheme, order: number, [one, other]: readonly number[]): Scheme {
  const length = Math.abs(other - one), origin = Math.min(one, other);
  let start = NaN, signed = NaN;
  return {
    ...doubled,
    errorPower: order + 0.5,
    step(t, h, y, out, error) {
      start = t, signed = h;
      doubled.step(t, h, y, out, error);
    },
    amend(factor, accepted) {
      const last = Math.abs(signed), from = accepted ? start + signed : start;
      // An estimate may be small by chance, so a step at most doubles. A rejected one is at least halved.
      const wanted = last * Math.min(factor, accepted ? 2 : 0.5) * (accepted && factor < 1 ? 1.5 : 1);
      let cell = length * 2 ** Math.min(0, Math.floor(Math.log2(wanted / length) + ON_NODE));
      const offset = (size: number) => Math.abs((from - origin) / size - Math.round((from - origin) / size));
      if (offset(cell) > ON_NODE && offset(cell / 2) <= ON_NODE) cell /= 2;
      const sign = Math.sign(signed), node = sign * (Math.floor(sign * (from - origin) / cell + ON_NODE) + 1);
      return Math.abs(origin + node * cell - from) / last || factor;
    },
  };
}
