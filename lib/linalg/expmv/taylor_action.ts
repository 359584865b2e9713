/** exp(zM)y by Taylor series over substeps, after a shift to the centre of M's enclosure (Al-Mohy and Higham 2011). */
import { imaginaryCentre, radiusOf, realCentre } from "../operator/enclosure.ts";
import { modulus } from "../flat/norms.ts";
import type { BoundOperator } from "../operator/bound_operator.ts";
import { allowedCancellation, type ProductCounter, type Propagator } from "./propagator.ts";
import { addScaled, divide, norm, scale } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

const MAX_TERMS = 100;

export class TaylorAction implements Propagator {
  readonly #complex: boolean;
  readonly #counter: ProductCounter;
  readonly #vectors: Float64Array[];
  /** The longest |z| to try where M is not enclosed. */
  #limit = Infinity;

  constructor(workspace: Workspace, length: number, complex: boolean, counter: ProductCounter) {
    this.#complex = complex;
    this.#counter = counter;
    this.#vectors = workspace.several(3, length);
  }

  restart(): void {
    this.#limit *= 1.25;
  }

  advance(y: Float64Array, action: BoundOperator, re: number, im: number, tolerance: number): number {
    const { enclosure } = action, reach = modulus(re, im);
    const radius = radiusOf(enclosure), enclosed = radius < Infinity;
    const shiftRe = enclosed ? realCentre(enclosure) : 0;
    const shiftIm = enclosed ? imaginaryCentre(enclosure, this.#complex) : 0;
    const allowed = allowedCancellation(tolerance), longest = enclosed ? Math.log(allowed) / radius : this.#limit;
    const part = 1 / Math.max(1, Math.ceil(reach / longest)), a = part * re, b = part * im;
    const [term, next, sum] = this.#vectors, length = norm(y);
    const negligible = Math.max(part * tolerance, Number.EPSILON / 8) / 2;
    divide(term, y, length);
    sum.set(term);
    for (let k = 1, last = 1;; k++) {
      action.apply(next, term);
      this.#counter.products++;
      addScaled(next, -shiftRe, -shiftIm, term);
      scale(term, a / k, b / k, next);
      addScaled(sum, 1, 0, term);
      const size = norm(term);
      if (Number.isNaN(size)) {
        y.fill(NaN);
        return 1;
      }
      if (!enclosed && (size > allowed || k > MAX_TERMS)) {
        this.#limit = part * reach / 4;
        return 0;
      }
      if (size + last <= negligible && size + last <= negligible * norm(sum)) break;
      last = size;
    }
    const factor = length * Math.exp(a * shiftRe - b * shiftIm), angle = a * shiftIm + b * shiftRe;
    scale(y, factor * Math.cos(angle), factor * Math.sin(angle), sum);
    return part;
  }
}
