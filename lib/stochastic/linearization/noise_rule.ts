import type { Context } from "../../core/context.ts";
import type { AdditiveProblem } from "../noise/contracts.ts";
import type { LocalModel } from "./local_model.ts";

/** Adds to `out` what a strong scheme has beyond y + φ(h). The model is that of (t, y). */
export type NoiseTerm = (out: Float64Array, t: number, h: number, y: Float64Array) => void;

/** What a noise term is built from. */
export interface RuleSetting {
  readonly problem: AdditiveProblem;
  readonly context: Context;
  readonly model: LocalModel;
  /** The order that was asked for. */
  readonly order: number;
  /** The user's number of pieces in a step. */
  readonly substeps?: number;
}

/** The least power of two that is at least `x`, from 1 to `most`. A path is read fastest in such pieces. */
export function binaryCount(x: number, most: number): number {
  return x > 1 ? Math.min(most, 2 ** Math.ceil(Math.log2(x) - 1e-9)) : 1;
}
