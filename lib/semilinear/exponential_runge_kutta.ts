import { checkNoOptions } from "../array/checks.ts";
import type { Context } from "../core/context.ts";
import type { Method, Scheme } from "../core/contracts.ts";
import { defineMethod } from "../core/methods.ts";
import { combine } from "../linalg/flat/combine.ts";
import { addScaled, clear, scale } from "../linalg/flat/vector.ts";
import type { SemilinearProblem } from "./phi/contracts.ts";

/** The node of the error estimate, where the parabola through the nodes 0, ½ and 1 errs most. It is irrational too. */
const PROBE = 0.5 - Math.sqrt(3) / 6;
/** The parabola's error there, times this, is h⁻¹ times the greatest error of its integral; the 2 undoes φ₂(0). */
const PROBE_WEIGHT = 2 * (1 / 64) / (Math.sqrt(3) / 36);
/** Steps keep to a ladder with this many rungs in a doubling, so that their φ functions serve again. */
const RUNGS = 4;

/** The scheme (5.19) of Hochbruck and Ostermann (2005), written in the differences Dⱼ = h·(Nⱼ − N₁) of the stages' rates. */
function prepare(problem: SemilinearProblem, context: Context): Scheme {
  const { phi, rest } = problem.semilinear(context), { workspace } = context;
  const [state, rate] = workspace.several(2, problem.start.data.length);
  const [start, first, half, whole, stage, D2, D3, D4, D5, v1, v2, v3] = workspace.several(12, phi.length);
  const [D234, D45] = [[D2, D3, D4], [D4, D5]], second = [undefined, undefined, v2], higher = [...second, v3];
  let length = NaN;

  /** D = h·(f(t, U) − N₁). */
  function difference(D: Float64Array, t: number, h: number, U: Float64Array): void {
    phi.leave(state, U);
    rest(rate, t, state);
    phi.enter(D, rate);
    addScaled(D, -1, 0, first);
    scale(D, h, 0, D);
  }

  /** The exponential Euler step over τ. */
  function euler(out: Float64Array, tau: number): void {
    clear(out);
    scale(v1, tau, 0, first);
    phi.add(out, tau, [start, v1]);
  }

  /** Adds what the parabola through N₁, N₅ and N₄ gives beyond that step, over the share θ of h. */
  function addParabola(out: Float64Array, theta: number, h: number): void {
    combine(v2, [-(theta ** 2), 4 * theta ** 2], D45);
    combine(v3, [4 * theta ** 3, -8 * theta ** 3], D45);
    phi.add(out, theta * h, higher);
  }

  /** What f at the probe differs from the parabola, carried over the step. It is the error of states inside the step. */
  function estimate(error: Float64Array, t: number, h: number): void {
    euler(stage, PROBE * h);
    addParabola(stage, PROBE, h);
    difference(v2, t + PROBE * h, h, stage);
    addScaled(v2, PROBE * (1 - 2 * PROBE), 0, D4);
    addScaled(v2, -4 * PROBE * (1 - PROBE), 0, D5);
    scale(v2, -PROBE_WEIGHT, 0, v2);
    clear(stage);
    phi.add(stage, h, second);
    phi.leave(error, stage);
  }

  return {
    errorPower: 4,
    step(t, h, y, out, error) {
      length = Math.abs(h);
      rest(rate, t, y);
      phi.enter(start, y);
      phi.enter(first, rate);
      euler(half, h / 2);
      euler(whole, h);
      difference(D2, t + h / 2, h, half);

      stage.set(half);
      v2.set(D2);
      phi.add(stage, h / 2, second);
      difference(D3, t + h / 2, h, stage);

      stage.set(whole);
      combine(v2, [1, 1], [D2, D3]);
      phi.add(stage, h, second);
      difference(D4, t + h, h, stage);

      combine(v2, [1 / 2, 1 / 2, -1 / 4], D234);
      combine(v3, [-1 / 2, -1 / 2, 1 / 2], D234);
      phi.add(half, h / 2, higher);
      combine(v2, [1 / 4, 1 / 4, -1 / 4], D234);
      combine(v3, [-1, -1, 1], D234);
      phi.add(half, h, higher);
      difference(D5, t + h / 2, h, half);

      addParabola(whole, 1, h);
      phi.leave(out, whole);
      if (error) estimate(error, t, h);
    },
    amend: (factor) => 2 ** (Math.floor(RUNGS * Math.log2(factor * length) + 1e-6) / RUNGS) / length,
  };
}

/**
 * The exponential Runge-Kutta method of Hochbruck and Ostermann (2005), for `semilinearOde`. It takes the linear part
 * exactly, and has order 4 however stiff that is. A step costs five evaluations, and one more for its error.
 */
export function exponentialRungeKutta(): Method<SemilinearProblem> {
  checkNoOptions("build exponentialRungeKutta", arguments);
  return defineMethod("exponentialRungeKutta", [], {
    name: "exponential Runge-Kutta 4",
    order: 4,
    accepts: (problem) => "semilinear" in problem,
    prepare,
  });
}
