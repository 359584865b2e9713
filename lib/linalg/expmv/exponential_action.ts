/** Applies exp(zM) to a vector: chooses among the propagators, and strings their substeps together. */
import { checkChoice, checkInteger, checkNumber } from "../../array/checks.ts";
import { Chebyshev } from "./chebyshev.ts";
import { abscissa, isHermitian, isSkew, radiusOf } from "../operator/enclosure.ts";
import { Krylov } from "./krylov.ts";
import { modulus } from "../flat/norms.ts";
import type { BoundOperator, Enclosure } from "../operator/bound_operator.ts";
import { ExponentialFailure, type ProductCounter, type Propagator } from "./propagator.ts";
import { TaylorAction } from "./taylor_action.ts";
import { norm } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** The relative error of an exponential where no tolerance applies, or where nearly equal states are subtracted. */
export const FULL_ACCURACY = 1e-15;

/**
 * How an exponential is applied to a vector.
 *
 * "lanczos" suits short times, and keeps the norm of a unitary flow to rounding. "arnoldi" takes any operator.
 * "chebyshev" suits a large ‖tA‖ and holds four vectors, and "taylor" suits a small one and holds three. Work grows
 * with ‖tA‖ for waves, and with its square root for symmetric diffusion. Too few fixed `iterations` give a state that
 * has the right norm, but is wrong.
 */
export interface ExponentialOptions {
  /**
   * `"dense"` forms the matrix exponential. `"lanczos"` needs a Hermitian or skew-Hermitian operator, and `"chebyshev"`
   * a known norm. The default, `"auto"`, takes what is cheapest.
   */
  readonly method?: "auto" | "dense" | "lanczos" | "arnoldi" | "chebyshev" | "taylor";
  /** The error allowed, relative to the Euclidean norm of the result. Rounding adds about 1e-16·‖tA‖. */
  readonly rtol?: number;
  /** Use one Krylov space of exactly this dimension, with no control of the error. It serves to study the iteration. */
  readonly iterations?: number;
  /** The largest Krylov space before a substep is taken. Default 30, or what fits in 384 MiB. */
  readonly maxBasis?: number;
  /** The most products with the operator that one exponential may take. Default 1e7. */
  readonly maxProducts?: number;
}

/** The keys of `ExponentialOptions`. */
export const EXPONENTIAL_OPTIONS = ["method", "rtol", "iterations", "maxBasis", "maxProducts"] as const;

const BASIS_DOUBLES = 48 * 2 ** 20;
/** Below this |z|·(radius of M), a Krylov space needs fewer products than a Chebyshev series. */
const SMALL_ARGUMENT = 6;
/** What a Lanczos and an Arnoldi iteration cost, in terms of a Chebyshev series. */
const LANCZOS_COST = 1.5, ARNOLDI_COST = 4;
/** The measured cost of Krylov spaces is trusted for this many exponentials. */
const TRUSTED = 64;
/** Early substeps of a stiff flow are short, so the total work is not foretold before this many. */
const SETTLED = 32;

/** Checks the values of the options. `prefix` is how messages reach them, such as "exponential.". */
export function checkExponentialOptions(action: string, options: ExponentialOptions, prefix = ""): void {
  const { method = "auto", rtol, iterations, maxBasis, maxProducts } = options;
  checkChoice(action, `${prefix}method`, method, ["auto", "dense", "lanczos", "arnoldi", "chebyshev", "taylor"]);
  if (rtol !== undefined) {
    checkNumber(action, `${prefix}rtol`, rtol, "from 1e-16 to 0.1", (x) => x >= 1e-16 && x <= 0.1);
  }
  if (maxBasis !== undefined) checkInteger(action, `${prefix}maxBasis`, maxBasis, 2, 1000);
  if (maxProducts !== undefined) checkInteger(action, `${prefix}maxProducts`, maxProducts);
  if (iterations === undefined) return;
  checkInteger(action, `${prefix}iterations`, iterations, 1, 1000);
  if (!["auto", "lanczos", "arnoldi"].includes(method) || rtol !== undefined || maxBasis !== undefined) {
    throw new TypeError(
      `Cannot ${action}: ${prefix}iterations fixes a Krylov space, so it goes with "lanczos" or "arnoldi", ` +
        "and without rtol and maxBasis",
    );
  }
}

/** Receives a Krylov space that serves the parts of z from `from` to `to`. */
export type BasisVisitor = (krylov: Krylov, from: number, to: number) => void;

/** The exponentials of one solve, on vectors of one length. */
export class ExponentialAction {
  readonly #options: ExponentialOptions;
  readonly #counter: ProductCounter = { products: 0 };
  readonly #krylov: Krylov;
  readonly #chebyshev: Chebyshev;
  readonly #taylor: TaylorAction | undefined;
  /** The cost of the latest large Krylov substep, for each unit of |z|·radius. */
  #krylovCost = 0;
  #age = 0;

  /** `options` are checked, and their `rtol` is not read. */
  constructor(workspace: Workspace, length: number, complex: boolean, options: ExponentialOptions) {
    const counter = this.#counter, affordable = Math.floor(BASIS_DOUBLES / length) - 1;
    const { method, iterations, maxBasis = Math.max(4, Math.min(30, affordable)) } = options;
    const settings = {
      capacity: iterations ?? maxBasis,
      fixed: iterations !== undefined,
      arnoldi: method === "arnoldi",
    };
    this.#options = options;
    this.#krylov = new Krylov(workspace, complex, settings, counter);
    this.#chebyshev = new Chebyshev(workspace, complex, counter);
    this.#taylor = method === "taylor" ? new TaylorAction(workspace, length, complex, counter) : undefined;
  }

  /**
   * Replaces y by exp(zM)y for z = re + i·im, to a relative `tolerance`. What is not finite stays so. With `visit`,
   * only Krylov spaces are used.
   */
  apply(y: Float64Array, action: BoundOperator, re: number, im: number, tolerance: number, visit?: BasisVisitor): void {
    const range = action.enclosure, counter = this.#counter, { maxProducts = 1e7 } = this.#options;
    if (Number.isNaN(radiusOf(range) + re + im)) return void y.fill(NaN);
    if (re === 0 && im === 0) return;
    this.#checkFit(range);
    this.#krylov.restart();
    this.#chebyshev.restart();
    this.#taylor?.restart();
    if (++this.#age > TRUSTED) this.#krylovCost = this.#age = 0;
    // A series keeps the norm only as well as it is summed.
    const unitary = abscissa(range, re, im) === 0 && abscissa(range, -re, -im) === 0;
    const seriesTolerance = unitary && this.#options.rtol === undefined ? Number.EPSILON : tolerance;
    for (let left = 1, substeps = 1, start = counter.products; left > 0; substeps++) {
      const length = norm(y), before = counter.products, a = left * re, b = left * im;
      if (!(length > 0 && length < Infinity)) return;
      const propagator = visit ? this.#krylov : this.#choose(range, a, b, left * seriesTolerance);
      const allowed = left * (propagator === this.#krylov ? tolerance : seriesTolerance);
      const part = propagator.advance(y, action, a, b, allowed), spent = counter.products - before;
      if (propagator === this.#krylov) this.#noteKrylov(range, modulus(a, b), part, spent);
      visit?.(this.#krylov, 1 - left, 1 - left * (1 - part));
      left *= 1 - part;
      const foretold = (substeps < SETTLED && propagator === this.#krylov) || part === 0
        ? 0
        : spent * (1 - part) / part / SETTLED;
      if (counter.products - start + foretold > maxProducts || (part === 0 && spent === 0)) {
        throw new ExponentialFailure(
          `the exponential needs more than ${maxProducts} products with the operator to reach the tolerance ` +
            `${tolerance.toExponential(0)}. Shorten the time, or raise maxProducts`,
        );
      }
    }
  }

  #checkFit(range: Enclosure): void {
    const { method } = this.#options;
    if (method === "lanczos" && !isHermitian(range) && !isSkew(range)) {
      throw new TypeError(
        'Cannot apply the exponential: "lanczos" needs a Hermitian or skew-Hermitian operator, and this is neither. ' +
          'Use "arnoldi" or "auto"',
      );
    }
    if (method === "chebyshev" && radiusOf(range) === Infinity) {
      throw new TypeError(
        'Cannot apply the exponential: "chebyshev" needs a bound on the operator. Give matrixFree() a norm, or use "auto"',
      );
    }
  }

  #choose(range: Enclosure, re: number, im: number, tolerance: number): Propagator {
    const { method = "auto", iterations } = this.#options;
    if (method === "chebyshev") return this.#chebyshev;
    if (method !== "auto" || iterations !== undefined) return this.#taylor ?? this.#krylov;
    const argument = modulus(re, im) * radiusOf(range);
    if (argument < SMALL_ARGUMENT || argument === Infinity || this.#krylovCost === 0) return this.#krylov;
    const cheaper = this.#chebyshev.plan(range, re, im, tolerance) < this.#krylovCost * argument;
    return cheaper ? this.#chebyshev : this.#krylov;
  }

  #noteKrylov(range: Enclosure, reach: number, part: number, products: number): void {
    const argument = reach * radiusOf(range);
    const weight = isHermitian(range) || isSkew(range) ? LANCZOS_COST : ARNOLDI_COST;
    if (argument >= SMALL_ARGUMENT) this.#krylovCost = weight * products / (part * argument);
  }
}
