/** Decides whether the samples on a panel show all that the conditions do there. */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { Conditions, Sample } from "./conditions.ts";
import { Fit } from "./panel.ts";

/** A polynomial follows its function if its tail is this small beside its swing, */
const RESOLVED = 1e-4;
/** or this small beside its distance from zero, */
const CLEAR = 0.05;
/** or this small beside the function's largest value at earlier times, where it is taken for rounding noise. */
const NOISE = 1e-10;
/** A turning point within this many tails of zero may hide two zeros. */
const NEAR = 8;
/** The same two shares for the state, which need only be followed roughly. */
const STATE_RESOLVED = 1e-3, STATE_NOISE = 1e-6;
/** The bounds on the ratio of a panel to the one before. A rough one is cut off centre, so that no period can hide. */
const LEAST = 0.11, CUT = 0.47, GROWTH = 3.7;

/** The ratio of the next panel to one with this tail. It is below 1 just if the tail is too large. */
function ratio(tail: number, allowed: number): number {
  if (!(tail * GROWTH ** 5 > allowed)) return GROWTH;
  const ideal = 0.8 * (allowed / tail) ** 0.2;
  return tail > allowed ? Math.max(LEAST, Math.min(CUT, ideal)) : Math.max(1, ideal);
}

export class Survey {
  /** The places in the latest panel, from 0 to 1, at which something turns. Between them and the nodes all is monotone. */
  readonly turns: number[] = [];
  /** The condition for which the latest panel was too long. */
  culprit = 0;
  /** Whether some condition was level on the latest panel, as a flag is. */
  flag = false;
  readonly #conditions: Conditions;
  readonly #fit = new Fit();
  /** The tails on the panel before. One small tail may be luck, if the samples are too far apart. */
  readonly #tails: Float64Array;

  constructor(conditions: Conditions) {
    this.#conditions = conditions;
    this.#tails = new Float64Array(conditions.count);
  }

  /** How much longer the next panel may be. Below 1, this one is too long. A tail within `rounding` is noise. */
  judge(samples: readonly Sample[], rounding?: Float64Array): number {
    const { count, largest, margins } = this.#conditions, fit = this.#fit;
    let growth = GROWTH, mute = -1;
    this.flag = false;
    this.turns.length = 0;
    for (let i = 0; i < count; i++) {
      fit.through(samples, i);
      const { tail, swing, distance, level } = fit;
      const doubt = Math.max(tail, this.#tails[i]);
      const noise = Math.max(NOISE * largest[i], rounding?.[i] ?? 0);
      let own = GROWTH;
      this.#tails[i] = tail;
      if (level || (tail <= noise && tail > RESOLVED * swing)) {
        mute = i;
        this.flag ||= level && !margins;
      } else if (doubt < CLEAR * distance) own = ratio(tail, CLEAR * distance);
      else {
        own = ratio(tail, RESOLVED * swing);
        const known = this.turns.length, least = fit.turns(this.turns);
        if (Math.abs(least) < NEAR * tail) own = tail > noise ? Math.min(own, CUT) : own;
        else if (this.turns.length === known + 1 && fit.keepsSign(least)) this.turns.pop();
      }
      if (own < growth) growth = own, this.culprit = i;
    }
    if (mute < 0 || growth < 1) return growth;
    this.culprit = mute;
    return Math.min(growth, this.#judgeState(samples, this.flag));
  }

  /** Whether the state hardly moves on a panel. */
  standsStill(samples: readonly Sample[]): boolean {
    const { count } = this.#conditions, first = samples[0].values, last = samples.at(-1)!.values;
    return first.every((x, i) =>
      i < count || Math.abs(last[i] - x) <= STATE_NOISE * largestMagnitude(first.subarray(count))
    );
  }

  /** A flag, or a function that has sunk into rounding, does not tell when it will change. The state is followed instead. */
  #judgeState(samples: readonly Sample[], withTurns: boolean): number {
    const { count, width } = this.#conditions, fit = this.#fit;
    let size = 1e-290, growth = GROWTH;
    for (const { values } of samples) for (let i = count; i < width; i++) size = Math.max(size, Math.abs(values[i]));
    for (let i = count; i < width; i++) {
      fit.through(samples, i);
      growth = Math.min(growth, ratio(fit.tail, Math.max(STATE_RESOLVED * fit.swing, STATE_NOISE * size)));
      if (withTurns && !fit.level && fit.tail <= STATE_RESOLVED * fit.swing) fit.turns(this.turns);
    }
    return growth;
  }
}
