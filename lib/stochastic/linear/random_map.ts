/** The moments of a step y ↦ Sy whose matrix is a smooth function of Gaussian variables. */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import type { QuadratureRule } from "../../numeric/gauss_legendre.ts";
import { gaussHermite } from "../../numeric/gauss_hermite.ts";

/** Sets up S for these values of ΔW and, if it needs them, of ∫W ds. */
type MapAt = (dw: Float64Array, dz?: Float64Array) => { move(out: Float64Array, y: Float64Array): void };

/** The covariance of S has the fourth power of this many entries. */
const MAX_ENTRIES = 48;
/** The nodes for each increment, tried in turn; and the most nodes of a whole rule. */
const COUNTS = [3, 4, 5, 6, 8, 10, 13, 17, 22, 28, 36, 48], MAX_NODES = 2 ** 20;
/** Two rules that agree this well end the search. The finer one is then better by far. */
const AGREEMENT = 1e-8;

function refuse(cause: string): RangeError {
  return new RangeError(`Cannot find the moments: ${cause}, use eulerMaruyama(), or sample them with ensemble()`);
}

/** Finds the mean and the covariance of the entries of S by quadrature, and carries a state's moments through it. */
export class RandomMap {
  readonly #d: number;
  readonly #withAreas: boolean;
  /** Transposed: S without noise, S less that, and the mean of S. */
  readonly #matrices: Float64Array[];
  /** The covariance of the entries of Sᵀ, and that by the rule before. */
  readonly #spread: Float64Array;
  readonly #before: Float64Array;
  readonly #vectors: Float64Array[];
  readonly #noise: Float64Array[];

  /** For states of `d` entries and `m` processes. */
  constructor(d: number, m: number, withAreas: boolean, workspace: Workspace) {
    if (d > MAX_ENTRIES) {
      throw refuse(`the state has ${d} entries, and this method's limit is ${MAX_ENTRIES}. Use fewer`);
    }
    this.#d = d;
    this.#withAreas = withAreas;
    this.#matrices = workspace.several(3, d * d);
    [this.#spread, this.#before] = workspace.several(2, d ** 4);
    this.#vectors = workspace.several(2, d);
    this.#noise = workspace.several(2, m);
  }

  /** Averages over the noise of a step of length `h`. */
  average(h: number, mapAt: MapAt): void {
    const [quiet] = this.#matrices, [dw, dz] = this.#noise, spread = this.#spread, before = this.#before;
    this.#read(quiet, mapAt(dw.fill(0), this.#withAreas ? dz.fill(0) : undefined));
    for (const count of COUNTS) {
      // The areas enter with a higher power of h, and need fewer nodes.
      const rule = gaussHermite(count), areaRule = gaussHermite(this.#withAreas ? Math.ceil(count / 2) : 1);
      if ((count * areaRule.nodes.length) ** dw.length > MAX_NODES) break;
      before.set(spread);
      this.#integrate(h, mapAt, rule, areaRule);
      const size = largestMagnitude(spread), rounding = 64 * Number.EPSILON * largestMagnitude(quiet) * Math.sqrt(size);
      if (count > COUNTS[0] && !spread.some((x, k) => Math.abs(x - before[k]) > AGREEMENT * size + rounding)) return;
    }
    throw refuse(`the quadrature over ${dw.length} Wiener process(es) does not settle. Take shorter steps`);
  }

  /** Overwrites the moments of y with those of Sy. */
  carry(mean: Float64Array, covariance: Float64Array): void {
    const d = this.#d, [, next, map] = this.#matrices, [moved] = this.#vectors, spread = this.#spread;
    next.fill(0);
    moved.fill(0);
    for (let p = 0; p < d; p++) {
      for (let i = 0; i < d; i++) moved[i] += map[p * d + i] * mean[p];
      for (let q = 0; q < d; q++) {
        const own = covariance[p * d + q], square = own + mean[p] * mean[q];
        for (let i = 0; i < d; i++) {
          for (let j = 0; j <= i; j++) {
            next[i * d + j] += map[p * d + i] * map[q * d + j] * own + spread[((p * d + i) * d + q) * d + j] * square;
          }
        }
      }
    }
    for (let i = 0; i < d; i++) {
      for (let j = 0; j <= i; j++) covariance[i * d + j] = covariance[j * d + i] = next[i * d + j];
    }
    mean.set(moved);
    moved.fill(0);
  }

  #integrate(h: number, mapAt: MapAt, rule: QuadratureRule, areaRule: QuadratureRule): void {
    const [quiet, change, mean] = this.#matrices, [dw, dz] = this.#noise, spread = this.#spread.fill(0);
    const count = rule.nodes.length, pairs = count * areaRule.nodes.length, root = Math.sqrt(Math.abs(h));
    const size = mean.fill(0).length;
    for (let node = 0; node < pairs ** dw.length; node++) {
      let weight = 1;
      for (let i = 0, rest = node; i < dw.length; i++, rest = Math.floor(rest / pairs)) {
        const k = rest % count, l = Math.floor(rest % pairs / count);
        weight *= rule.weights[k] * areaRule.weights[l];
        dw[i] = root * rule.nodes[k];
        dz[i] = h * (dw[i] / 2 + root * areaRule.nodes[l] / Math.sqrt(12));
      }
      this.#read(change, mapAt(dw, this.#withAreas ? dz : undefined));
      for (let p = 0; p < size; p++) mean[p] += weight * (change[p] -= quiet[p]);
      for (let p = 0; p < size; p++) {
        for (let q = 0; q < size; q++) spread[p * size + q] += weight * change[p] * change[q];
      }
    }
    for (let p = 0; p < size; p++) for (let q = 0; q < size; q++) spread[p * size + q] -= mean[p] * mean[q];
    for (let p = 0; p < size; p++) mean[p] += quiet[p];
  }

  #read(transposed: Float64Array, map: ReturnType<MapAt>): void {
    const [unit, image] = this.#vectors, d = this.#d;
    for (let p = 0; p < d; p++) {
      unit[p] = 1;
      map.move(image, unit);
      unit[p] = 0;
      for (let i = 0; i < d; i++) transposed[p * d + i] = image[i];
    }
  }
}
