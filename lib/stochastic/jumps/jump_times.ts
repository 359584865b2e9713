/** When jumps happen. A clock keeps nothing between calls, so steps may be taken and replayed in any order. */
import { badNumber } from "../../array/checks.ts";
import { streamKey, uniformAt } from "../../numeric/random/random.ts";
import { lastAtMost } from "../../numeric/search.ts";

/** The times of one source of jumps. */
export interface JumpClock {
  /** The first time after `t`, or Infinity if there is none up to `end`. */
  after(t: number, end: number): number;
  /** How many jumps happen at a time that `after` gave. */
  countAt(t: number): number;
}

/** Jumps at given ascending times, which may repeat. */
export function listedClock(times: Float64Array): JumpClock {
  return {
    after: (t) => times[lastAtMost(times, t) + 1] ?? Infinity,
    countAt(t) {
      let count = 0;
      for (let k = lastAtMost(times, t); times[k] === t; k--) count++;
      return count;
    },
  };
}

/**
 * A Poisson process. Time is cut into cells of length 1/`bound`, each with exponential gaps of its own. A `rate` that
 * varies keeps each arrival with the probability rate/bound (Lewis and Shedler 1979).
 */
export function poissonClock(key: number, bound: number, rate?: (t: number) => number): JumpClock {
  const gaps = streamKey(key, 0), thinning = streamKey(key, 1);
  return {
    after(t, end) {
      for (let cell = Math.floor(t * bound); bound > 0 && cell <= end * bound; cell++) {
        for (let k = 0, place = 0; (place -= Math.log(uniformAt(gaps, cell, k))) < 1; k++) {
          const time = (cell + place) / bound;
          if (time > end) return Infinity;
          if (time > t && (!rate || uniformAt(thinning, cell, k) * bound < rate(time))) return time;
        }
      }
      return Infinity;
    },
    countAt: () => 1,
  };
}

/** A rate that is checked whenever it is read. */
export function checkedRate(name: string, rate: (t: number) => number, bound: number): (t: number) => number {
  return (t) => {
    const value = rate(t);
    if (typeof value === "number" && value >= 0 && value <= bound) return value;
    throw badNumber("solve", `${name}(${t})`, value, `from 0 to maxRate, ${bound}`);
  };
}
