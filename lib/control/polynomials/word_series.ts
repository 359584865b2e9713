/**
 * The Magnus series of y' = (a + u(s) b) y with u(s) = Σ u_γ s^γ, over one unit of time, for letters a and b that obey
 * no relation. It is the logarithm of the Dyson series, whose iterated integrals of powers of s are elementary. That
 * gives the series of dos Santos and Kokkelmans (2025) without their trees, of which depth 12 alone has 58786.
 */
import { total } from "../../numeric/total.ts";

/** The powers γ ≥ 1 in a product of coefficients u_γ, largest first. The factors u_0 follow from the word. */
export type Powers = readonly number[];

/** Where to cut the series. */
export interface Truncation {
  /** The most letters in a word: k_M. */
  readonly depth: number;
  /** The highest power of the step's length, k + Σγ: Γ. */
  readonly degree: number;
  /** The highest γ: m. */
  readonly derivatives: number;
}

/**
 * `series[k][i][w]` is the coefficient of the word w of k letters times the monomial `powers[i]`. The bits of w are its
 * letters, with 1 for b and the leftmost highest.
 */
type Series = Float64Array[][];

/** A series with the monomials that index it. */
export interface WordSeries {
  readonly powers: readonly Powers[];
  readonly series: Series;
}

/** All partitions of `total` with no part above `largest`. */
function partitions(total: number, largest: number): Powers[] {
  if (total === 0) return [[]];
  return Array.from({ length: Math.min(total, largest) }, (_, k) => k + 1)
    .flatMap((first) => partitions(total - first, first).map((rest) => [first, ...rest]));
}

/** The truncated algebra of such series. Monomials are sorted by Σγ, so those that a level keeps come first. */
class SeriesAlgebra {
  readonly powers: Powers[];
  readonly weights: number[];
  readonly #cut: Truncation;
  /** The index of the product of two monomials. */
  readonly #times: number[][];

  constructor(cut: Truncation) {
    this.#cut = cut;
    this.powers = Array.from({ length: cut.degree }, (_, total) => partitions(total, cut.derivatives)).flat()
      .filter((powers) => powers.length <= cut.depth);
    this.weights = this.powers.map(total);
    const index = new Map(this.powers.map((powers, i) => [powers.join(), i]));
    this.#times = this.powers.map((left, i) =>
      this.powers.slice(0, this.#upTo(cut.degree - 1 - this.weights[i]))
        .map((right) => index.get([...left, ...right].sort((a, b) => b - a).join()) ?? -1)
    );
  }

  zero(): Series {
    const { depth, degree } = this.#cut;
    return Array.from(
      { length: depth + 1 },
      (_, k) => Array.from({ length: k === 0 ? 1 : this.#upTo(degree - k) }, () => new Float64Array(2 ** k)),
    );
  }

  /** xy, up to words of `depth` letters, leaving out the terms of x with fewer than `least` letters. */
  multiply(x: Series, y: Series, least: number, depth: number): Series {
    const out = this.zero();
    for (let k = least; k <= depth; k++) {
      for (let l = 0; k + l <= depth; l++) {
        x[k].forEach((left, i) => {
          if (this.powers[i].length > k) return;
          const count = Math.min(y[l].length, this.#upTo(this.#cut.degree - k - l - this.weights[i]));
          for (let j = 0; j < count; j++) {
            if (this.powers[j].length <= l) addConcatenations(out[k + l][this.#times[i][j]], left, y[l][j]);
          }
        });
      }
    }
    return out;
  }

  /** The propagator from 0 to 1. A term that goes with s^p gains a letter by an integration, which divides by p. */
  dyson(): Series {
    const { depth, degree, derivatives } = this.#cut, out = this.zero();
    const singles = [0, ...this.powers.flatMap((powers, i) => powers.length === 1 ? [i] : [])];
    out[0][0][0] = 1;
    for (let k = 1; k <= depth; k++) {
      out[k - 1].forEach((inner, i) => {
        const power = k + this.weights[i];
        if (power > degree || this.powers[i].length >= k) return;
        inner.forEach((c, word) => out[k][i][word] = c / power);
        for (let gamma = 0; gamma <= Math.min(derivatives, degree - power); gamma++) {
          const target = out[k][this.#times[i][singles[gamma]]];
          inner.forEach((c, word) => target[inner.length + word] += c / (power + gamma));
        }
      });
    }
    return out;
  }

  /** The number of monomials with Σγ ≤ `weight`. */
  #upTo(weight: number): number {
    const beyond = this.weights.findIndex((w) => w > weight);
    return beyond < 0 ? this.weights.length : beyond;
  }
}

function addConcatenations(out: Float64Array, left: Float64Array, right: Float64Array): void {
  for (let v = 0; v < left.length; v++) {
    const c = left[v];
    if (c !== 0) { for (let w = 0, at = v * right.length; w < right.length; w++) out[at + w] += c * right[w]; }
  }
}

function reversed(word: number, letters: number): number {
  let result = 0;
  for (let k = 0; k < letters; k++) result = (result << 1) | ((word >> k) & 1);
  return result;
}

/** The propagator from −1/2 to 1/2. Its first half is the inverse of that from 0 to −1/2: reversed words, with signs. */
function centredPropagator(algebra: SeriesAlgebra, depth: number): Series {
  const whole = algebra.dyson(), { weights } = algebra;
  const second = whole.map((level, k) => level.map((words, i) => words.map((c) => c / 2 ** (k + weights[i]))));
  const first = second.map((level, k) =>
    level.map((words, i) => words.map((_, word) => (-1) ** weights[i] * words[reversed(word, k)]))
  );
  return algebra.multiply(second, first, 0, depth);
}

/**
 * The Magnus exponent, with s from 0 to 1 or, if `centred`, from −1/2 to 1/2. The terms that vanish by symmetry are
 * left empty: commutators of a constant generator and, about the midpoint, all even powers of the step.
 */
export function magnusSeries(truncation: Truncation, centred: boolean): WordSeries {
  const depth = Math.min(truncation.depth, truncation.degree), algebra = new SeriesAlgebra({ ...truncation, depth });
  const propagator = centred ? centredPropagator(algebra, depth) : algebra.dyson();
  // log(1 + x) = x(1 − x(1/2 − x(1/3 − …))); the bracket that starts with 1/j is still to gain j letters.
  let log = algebra.zero();
  for (let j = depth; j >= 1; j--) {
    log[0][0][0] = (j % 2 ? 1 : -1) / j;
    log = algebra.multiply(propagator, log, 1, depth - j + 1);
  }
  const vanishes = (k: number, weight: number) => (k > 1 && weight === 0) || (centred && (k + weight) % 2 === 0);
  const series = log.map((level, k) =>
    level.map((words, i) => k === 0 || vanishes(k, algebra.weights[i]) ? new Float64Array(0) : words)
  );
  return { powers: algebra.powers, series };
}
