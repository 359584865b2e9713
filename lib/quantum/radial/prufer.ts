/**
 * Magnus steps that count zeros and cannot overflow. A state is (u, v, turns, logSize): the solution is the unit vector
 * (u, v), with u ≥ 0, times (−1)^turns·exp(logSize). So Prüfer's angle is turns·π + atan2(u, v).
 */
import { zeros } from "../../array/dense.ts";
import type { RealArray } from "../../array/types.ts";
import { magnusRule } from "../../lie/magnus/exponents.ts";
import { GroupAction } from "../../lie/algebra/group_action.ts";
import { MagnusScheme } from "../../lie/magnus/magnus.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { growthSquared, type RadialEquation } from "./equation.ts";
import { resolution } from "./landscape.ts";

/** The positions of the last two parts of a state, and its length. */
export const TURNS = 2, LOG_SIZE = 3, WIDTH = 4;
/** The largest factor on an error estimate, and the radians below which a step counts as very short. */
const MAX_CAUTION = 50, SHORT_STEP = 0.01;

/** The factor on u that makes the solutions of this generator move on circles, and not on narrow ellipses. */
export function roundingFactor(a: Float64Array, { components }: RadialEquation): number {
  const slowest = components === 1 ? a[1] : a[0];
  return Math.sqrt(Math.abs(a[1] * a[2]) + slowest * slowest) / Math.abs(a[1]);
}

/** Writes the state with the direction (u, v), for a vector that is less than half a turn from one with u ≥ 0. */
export function setDirection(out: Float64Array, u: number, v: number, clockwise: boolean): void {
  const size = Math.sqrt(u * u + v * v), signed = u < 0 ? -size : size;
  out[0] = Math.abs(u) / size;
  out[1] = v / signed;
  if (u < 0) out[TURNS] += clockwise ? 1 : -1;
  out[LOG_SIZE] += Math.log(size);
}

class PruferAction extends GroupAction {
  readonly #equation: RadialEquation;
  readonly #shifted = this.algebra.element();
  #growth = 0;
  #halfTurns = 0;
  #rounding = 1;
  #caution = 1;

  constructor(equation: RadialEquation, context: Context) {
    super(context, 2, zeros([2]));
    this.#equation = equation;
  }

  /** Splits exp(Ω) into growth, whole half turns, and a rest that turns no vector by as much as half a turn. */
  override exponentiate(omega: Float64Array): void {
    const square = growthSquared(omega), shifted = this.#shifted;
    this.#growth = square > 1 ? Math.sqrt(square) : 0;
    this.#halfTurns = square < -1 ? Math.sign(omega[1]) * Math.round(Math.sqrt(-square) / Math.PI) : 0;
    this.#rounding = roundingFactor(omega, this.#equation);
    // The estimate is that of order 6. Order 8 is not much better in a step of several radians, nor in one that a kink
    // has made very short.
    const length = this.#rounding * omega[1] / SHORT_STEP;
    this.#caution = Math.min(MAX_CAUTION, 1 + 4 * Math.abs(square) + MAX_CAUTION / (1 + length * length));
    for (let i = 0; i < 4; i++) shifted[i] = i % 3 === 0 ? omega[i] - this.#growth : omega[i];
    super.exponentiate(shifted);
  }

  move(out: Float64Array, y: Float64Array): void {
    const g = this.group, sign = this.#halfTurns & 1 ? -1 : 1;
    const u = sign * (g[0] * y[0] + g[1] * y[1]), v = sign * (g[2] * y[0] + g[3] * y[1]);
    out[TURNS] = y[TURNS] + this.#halfTurns;
    out[LOG_SIZE] = y[LOG_SIZE] + this.#growth;
    setDirection(out, u, v, u * y[1] > v * y[0]);
  }

  /** A bound on the rates at which a generator changes the angle and the size, whatever the state. */
  tangent(out: Float64Array, a: Float64Array): void {
    out[0] = Math.abs(a[0]) + Math.abs(a[1]) * this.#rounding + Math.abs(a[2]) / this.#rounding;
  }

  override errorOf(out: Float64Array, e: Float64Array): void {
    this.tangent(out, e);
    out[0] *= this.#caution;
  }
}

/** What a shot solves. */
export interface ShotModel {
  readonly equation: RadialEquation;
  readonly potential: (r: number) => number;
  readonly energy: number;
}

function pruferScheme({ equation, potential, energy }: ShotModel, context: Context): Scheme {
  // The ends of a step may lie on a jump or a wall, so its samples keep just clear of them.
  const window = new Float64Array(2);
  const scheme = new MagnusScheme(magnusRule(8), {
    action: new PruferAction(equation, context),
    sample(out, x) {
      const r = Math.exp(Math.max(window[0], Math.min(window[1], x)));
      equation.generator(out, r, energy - potential(r));
    },
  }, context);
  return {
    errorPower: scheme.errorPower,
    step(x, h, y, out, error) {
      const half = Math.max(0, Math.abs(h) / 2 - 2 * resolution(x));
      window[0] = x + h / 2 - half;
      window[1] = x + h / 2 + half;
      scheme.step(x, h, y, out, error);
    },
    accept: () => scheme.accept(),
    restart: () => scheme.restart(),
  };
}

/** The Magnus method of order 8 for one energy. Its error estimate is an angle. */
export function pruferMethod(model: ShotModel): Method {
  return { name: "Magnus 8", order: 8, accepts: () => true, prepare: (_, context) => pruferScheme(model, context) };
}

/** Prüfer's angle of a state, with u stretched by `factor`. */
export function angleOf(state: RealArray, factor: number): number {
  return Math.PI * state.get(TURNS) + Math.atan2(factor * state.get(0), state.get(1));
}
