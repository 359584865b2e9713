/** What a terminal event needs to know of the noise, to see a crossing between two steps. */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Roughness } from "../../core/contracts.ts";
import { streamKey } from "../../numeric/random/random.ts";
import type { NoiseSource, SdeProblem, StochasticProblem } from "./contracts.ts";
import { reachOf, seedOf, STREAMS } from "./noise.ts";

/** The key of the numbers that decide the crossings of the path with this seed. */
export function passageKey(seed: number): number {
  return streamKey(seed, STREAMS.passages);
}

/** The roughness of a problem whose noise acts by `push`. A polygon has none. */
export function roughnessOf(
  { span, noiseDimension: dimension }: Pick<StochasticProblem, "span" | "noiseDimension">,
  context: Context,
  push: Roughness["push"],
  curved = false,
): Roughness | undefined {
  const path = context.settings.path as NoiseSource | undefined;
  if (path?.polygonal) return undefined;
  return { dimension, push, curved, reach: reachOf(span, context), key: passageKey(path?.seed ?? seedOf(context)) };
}

/** The member `roughness` of a problem that has Itô terms. */
export function termRoughness(this: SdeProblem, context: Context): Roughness | undefined {
  const terms = this.sde(context);
  const add: Roughness["push"] = (out, t, y, dw) => (copy(out, y), terms.addNoise(out, t, y, dw));
  return roughnessOf(this, context, terms.push ?? add, terms.push !== undefined);
}
