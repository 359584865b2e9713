import { zeros } from "../../array/dense.ts";
import type { RealArray } from "../../array/types.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Method, Problem, Scheme } from "../../core/contracts.ts";
import type { StochasticProblem, StochasticScheme } from "../../stochastic/noise/contracts.ts";
import { derivedProblem } from "../../stochastic/noise/derived.ts";
import type { BatchNoise } from "./batch_noise.ts";

type Step = (t: number, h: number, y: Float64Array, out: Float64Array) => void;

/** Lets each path that has not failed take the step in turn. */
function inTurn(scheme: Scheme, noise: BatchNoise, failed: Uint8Array, [state, next]: Float64Array[]): Step {
  const size = state.length;
  return (t, h, y, out) => {
    noise.step++;
    for (let lane = 0; lane < failed.length; lane++) {
      if (failed[lane]) continue;
      noise.lane = lane;
      noise.turn++;
      for (let i = 0; i < size; i++) state[i] = y[lane * size + i];
      scheme.restart?.();
      try {
        scheme.step(t, h, state, next, null);
      } catch (thrown) {
        if (!(thrown instanceof StepFailure)) throw thrown;
        failed[lane] = 1;
      }
      if (!allFinite(next)) failed[lane] = 1;
      for (let i = 0; i < size; i++) out[lane * size + i] = next[i];
    }
  };
}

/**
 * Many paths as one problem, whose state holds theirs one after another. What a step needs apart from the noise is
 * then computed once for all. A path that fails is marked in `failed`, and does not stop the others.
 */
export function batchProblem(
  problem: StochasticProblem,
  method: Method,
  noise: BatchNoise,
  failed: Uint8Array,
): Problem<RealArray> {
  const { data } = problem.start, size = data.length, start = zeros([failed.length, size]);
  failed.forEach((_, lane) => start.data.set(data, lane * size));

  /** The driver stops at a value that is not finite, so a failed path is set back to the start. */
  function setAside(states: Float64Array): void {
    for (let lane = 0; lane < failed.length; lane++) {
      for (let i = 0; i < size; i++) if (!Number.isFinite(states[lane * size + i])) failed[lane] = 1;
      if (failed[lane]) states.set(data, lane * size);
    }
  }

  return derivedProblem(problem, method, start, (context: Context): Scheme => {
    const scheme: StochasticScheme = method.prepare(problem, context), { workspace } = context;
    const step = scheme.stepBatch?.bind(scheme) ?? inTurn(scheme, noise, failed, workspace.several(2, size));
    const spare = workspace.floats(start.data.length);
    function advance(t: number, h: number, count: number, y: Float64Array, out: Float64Array): void {
      for (let k = 0; k < count; k++) {
        const next = (count - k) % 2 === 1 ? out : spare;
        step(t + k * h, h, y, next);
        y = next;
      }
      setAside(out);
    }
    // A run of steps rounds its times in another way than the single steps by which `solve` replays an `sde`.
    return { step: (t, h, y, out) => advance(t, h, 1, y, out), advance: "equation" in problem ? undefined : advance };
  });
}
