/** Integrates a radial equation from either end, at any energy. */
import { checkNumber } from "../../array/checks.ts";
import { realView } from "../../array/dense.ts";
import type { RealArray } from "../../array/types.ts";
import type { Problem } from "../../core/contracts.ts";
import { type Solution, SolveError } from "../../solve/output/solution.ts";
import { solve } from "../../solve/solve.ts";
import { growthSquared, type RadialEquation } from "./equation.ts";
import { type Landscape, resolution } from "./landscape.ts";
import { angleOf, pruferMethod, roundingFactor, setDirection, WIDTH } from "./prufer.ts";
import { findWells, type Well } from "./wells.ts";

/** The longest step in x, and the most steps in one shot. */
const MAX_STEP = 3, MAX_STEPS = 2e6;
/** A step's estimate is that of order 6, so it may pass the error that is asked for by this factor. */
const LENIENCE = 30;
/** No step is held to a smaller error than this. */
const LEAST_TOLERANCE = 1e-14;

/** Which way a shot runs. */
export const OUTWARD = 1, INWARD = -1;

/** Where and how a shot begins. */
export interface Launch {
  readonly energy: number;
  readonly x: number;
  readonly state: Float64Array;
  /** A first step that resolves the solution there. */
  readonly step: number;
}

/** Returns the option `rtol` if it is a fitting number. */
export function checkAccuracy(action: string, rtol: unknown = 1e-10): number {
  return checkNumber(action, "rtol", rtol, "from 1e-14 to 0.001", (x) => x >= 1e-14 && x <= 1e-3);
}

/** One equation in one potential. */
export class Shooter {
  readonly landscape: Landscape;
  readonly equation: RadialEquation;
  readonly rtol: number;
  readonly wells: readonly Well[];
  /** The share of the usual error that shots may make. A weakly bound state needs a small one. */
  care = 1;
  /** A shot begins where the solution has fallen by this many powers of e. */
  readonly #depth: number;
  readonly #matrix = new Float64Array(4);

  constructor(landscape: Landscape, equation: RadialEquation, rtol: number) {
    const { action, radii, values, hasCore } = landscape;
    this.landscape = landscape;
    this.equation = equation;
    this.rtol = rtol;
    this.#depth = 8 - Math.log(rtol) / 2;
    equation.generator(this.#matrix, radii[0], -values[0]);
    if (growthSquared(this.#matrix) < -1e-12 && !hasCore) {
      throw new RangeError(
        `Cannot ${action}: the potential overcomes the centrifugal barrier at the origin, so the particle falls into ` +
          "the centre and there is no lowest state. Give the potential a core",
      );
    }
    this.wells = findWells(landscape, equation);
  }

  /** The generator at a place. It is valid until the next call. */
  generatorAt(x: number, energy: number): Float64Array {
    const r = Math.exp(x);
    this.equation.generator(this.#matrix, r, energy - this.landscape.potential(r));
    return this.#matrix;
  }

  /** The factor on u with which states at a place are compared. */
  factorAt(x: number, energy: number): number {
    return roundingFactor(this.generatorAt(x, energy), this.equation);
  }

  /** The places of the wells in which a particle of this energy may be, and `anchor`, rising. */
  openWells(energy: number, anchor: number): number[] {
    const places = this.wells.flatMap(({ x, floor }) => floor < energy && x !== anchor ? x : []);
    return [...places, anchor].sort((a, b) => a - b);
  }

  /**
   * Walks from the place `from`, beyond which no well is open, against the `direction` of the shot, until the solution
   * has died away or a wall is met. The shot starts there with the solution that grows along it.
   */
  launch(energy: number, from: number, direction: number): Launch {
    const limit = this.landscape.limits[direction === OUTWARD ? 0 : 1], state = new Float64Array(WIDTH);
    const rateAt = (x: number) => Math.sqrt(Math.max(0, growthSquared(this.generatorAt(x, energy))));
    // Far out, the weight of the state in its norm grows like r^(power + 1/2).
    const spreading = direction === INWARD ? this.equation.power + 0.5 : 0;
    let x = from, rate = 0, step = 1 / 64;
    for (let depth = 0; depth < this.#depth && (x - limit) * direction > 0;) {
      const next = Math.abs(limit - x) > step ? x - direction * step : limit, nextRate = rateAt(next);
      if (nextRate * step <= 2) {
        depth += step * Math.max(0, Math.min(rate, nextRate) - spreading);
        [x, rate, step] = [next, nextRate, Math.min(1, 2 * step)];
      } else if ((step /= 2) < resolution(x) / 2 || rate * resolution(x) > 1e-3) {
        state[1] = direction;
        return { energy, x, state, step: 1 / 64 };
      }
    }
    const [p, b, c] = this.generatorAt(x, energy), q = rateAt(x);
    // Of the two forms of the eigenvector, this takes the one without cancellation.
    if (p * direction > 0) setDirection(state, q + Math.abs(p), direction * c, false);
    else setDirection(state, b, direction * q - p, false);
    return { energy, x, state, step: Math.min(1, 1 / q) };
  }

  /** Integrates up to a place. Without `saveAt`, every step is saved. */
  shoot({ energy, x, state, step }: Launch, to: number, saveAt?: readonly number[]): Solution<RealArray> {
    const { potential, stops, action } = this.landscape;
    const method = pruferMethod({ equation: this.equation, potential, energy });
    const problem: Problem<RealArray> = {
      kind: "radial equation",
      span: [x, to],
      y0: realView(state),
      start: { shape: [WIDTH], complex: false, data: state },
      stops: stops.filter((stop) => (stop - x) * (stop - to) < 0),
      defaultMethod: () => method,
    };
    const control = {
      rtol: 0,
      atol: Math.max(LEAST_TOLERANCE, LENIENCE * this.care * this.rtol),
      norm: "max",
      maxStep: MAX_STEP,
      maxSteps: MAX_STEPS,
    } as const;
    try {
      return solve(problem, { ...control, firstStep: step, saveAt });
    } catch (failure) {
      if (!(failure instanceof SolveError)) throw failure;
      const cause = failure.solution.stats.steps < MAX_STEPS
        ? "the potential is singular there. Smooth it, or list that radius in `stops` if it only jumps"
        : "the wave has too many zeros. Cut off the tail of the potential, or ask for less";
      throw new RangeError(`Cannot ${action} past r = ${Math.exp(failure.t)}: ${cause}`, { cause: failure });
    }
  }

  /** The regular and the decaying solution, from their ends up to `anchor`, differ in angle by π times this. */
  mismatch(energy: number, anchor: number): number {
    const open = this.openWells(energy, anchor), factor = this.factorAt(anchor, energy);
    const inner = this.shoot(this.launch(energy, open[0], OUTWARD), anchor, []).final;
    const outer = this.shoot(this.launch(energy, open.at(-1)!, INWARD), anchor, []).final;
    return (angleOf(inner, factor) - angleOf(outer, factor)) / Math.PI;
  }
}
