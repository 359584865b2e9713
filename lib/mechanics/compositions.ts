/** The compositions that raise the order of any symmetric step of order 2. */
import { checkChoice, checkOptions } from "../array/checks.ts";
import type { SplittingName } from "../splitting/methods/schemes.ts";

/**
 * The choice of a composition.
 *
 * The composition of order 4 looks at times outside the step, so it loses its order at a jump in time.
 */
export interface CompositionOptions {
  /** The order. A step then consists of 1, 3, 9 or 17 steps of order 2. Default 2. */
  order?: 2 | 4 | 6 | 8;
}

const SCHEMES = { 2: "Strang", 4: "Yoshida", 6: "KL6", 8: "KL8" } as const;

/** The splitting scheme that so composes Strang's steps, whose lengths are its weights `b`, and the method's name. */
export function readComposition(
  builder: string,
  title: string,
  options: CompositionOptions,
): { scheme: SplittingName; order: number; name: string } {
  checkOptions(`build ${builder}`, options, ["order"]);
  const order = checkChoice<2 | 4 | 6 | 8>(`build ${builder}`, "order", options.order ?? 2, [2, 4, 6, 8]);
  return { scheme: SCHEMES[order], order, name: order === 2 ? title : `${title} of order ${order}` };
}
