/** y' = Ay + b as a homogeneous equation for (y, η), with the operator [[A, b/η], [0, 0]] and a constant η. */
import { type Dense, sizeOf } from "../../array/dense.ts";
import { alongAxis } from "../../linalg/operator/actions.ts";
import { pointEnclosure } from "../../linalg/operator/enclosure.ts";
import type { Combination, OperatorSamples } from "../../linalg/operator/operator.ts";
import { addScaled, norm } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { Coefficient } from "../../model/coefficient.ts";

/** Samples of the enlarged operator. */
export interface ForcedSamples extends OperatorSamples {
  /** η. */
  height: number;
  /** Chooses η of the size of the state in the coming step, so that a relative tolerance means the same as without it. */
  balance(y: Float64Array, h: number, taken: readonly number[]): void;
}

/** `plain` holds `count` samples of A, for vectors that are `complex` or not. States are like `start`. */
export function forcedSamples(
  context: Context,
  plain: OperatorSamples,
  forcing: Coefficient,
  start: Dense,
  complex: boolean,
  count: number,
): ForcedSamples {
  const { workspace } = context, n = sizeOf(start.shape), planes = complex ? 2 : 1, columns = start.shape[1] ?? 1;
  const sample = forcing.bind(context), loads = workspace.several(count, planes * n);
  const values = loads.map((load) => load.subarray(0, start.data.length));
  const [inner, image] = workspace.several(2, planes * n);

  function combination(complexWeights: boolean): Combination {
    const own = plain.combination(complexWeights), load = workspace.floats(planes * n), enclosure = pointEnclosure();
    const A = alongAxis(workspace, own, [1, n / columns, columns], complex);
    return {
      enclosure,
      set(weights, imaginary) {
        own.set(weights, imaginary);
        load.fill(0);
        for (let k = 0; k < count; k++) {
          const re = weights[k] / forced.height, im = (imaginary?.[k] ?? 0) / forced.height;
          if (re !== 0 || im !== 0) addScaled(load, re, im, loads[k]);
        }
        const { left, right, bottom, top } = own.enclosure, margin = norm(load) / 2;
        enclosure.left = Math.min(left, 0) - margin;
        enclosure.right = Math.max(right, 0) + margin;
        enclosure.bottom = Math.min(bottom, 0) - margin;
        enclosure.top = Math.max(top, 0) + margin;
      },
      apply(out, x) {
        for (let p = 0; p < planes; p++) for (let i = 0; i < n; i++) inner[p * n + i] = x[p * (n + 1) + i];
        A.apply(image, inner);
        addScaled(image, x[n], complex ? x[2 * n + 1] : 0, load);
        out.fill(0);
        for (let p = 0; p < planes; p++) for (let i = 0; i < n; i++) out[p * (n + 1) + i] = image[p * n + i];
      },
    };
  }

  const forced: ForcedSamples = {
    height: 1,
    complexWeights: plain.complexWeights,
    combination,
    take(k, t) {
      plain.take(k, t);
      sample(values[k], t);
    },
    balance(y, h, taken) {
      let height = norm(y);
      for (const k of taken) height = Math.max(height, Math.abs(h) * norm(loads[k]));
      // If the state and these samples vanish, any small height serves.
      forced.height = height || context.settings.atol || 1;
    },
  };
  return forced;
}
