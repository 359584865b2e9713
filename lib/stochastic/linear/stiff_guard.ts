import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { euclideanNorm, turning } from "../../linalg/flat/norms.ts";
import { bindSeries, type Locate, type Term } from "./series.ts";

/** A Magnus series converges while the drift turns the state by less than this in a step. */
const RADIUS = 2 * Math.PI;

/** A Magnus exponent that leaves out the commutators of the drift in steps where they would make it unstable. */
export class GuardedExponent {
  readonly #algebra: MatrixAlgebra;
  readonly #drift: Term[];
  readonly #noises: Term[];
  readonly #full: (out: Float64Array) => void;
  readonly #safe: (out: Float64Array) => void;
  /** The commutators of the drift that do not depend on the path. */
  readonly #fixed?: (out: Float64Array) => void;
  #stiff?: boolean;

  constructor(terms: readonly Term[], locate: Locate, algebra: MatrixAlgebra) {
    const having = (holds: (word: number[]) => boolean) => terms.filter(({ weights: [[, ...word]] }) => holds(word));
    const fixed = having((word) => word.length > 1 && !word.some(Boolean));
    this.#algebra = algebra;
    this.#drift = having((word) => word.length === 1 && word[0] === 0);
    this.#noises = having((word) => word.length === 1 && word[0] > 0);
    this.#full = bindSeries(terms, locate);
    this.#safe = bindSeries(having((word) => word.length === 1 || !word.includes(0)), locate);
    if (fixed.length > 0) this.#fixed = bindSeries(fixed, locate);
  }

  /** The step or its coefficients have changed. */
  forget(): void {
    this.#stiff = undefined;
  }

  sum(out: Float64Array, h: number): void {
    this.#stiff ??= this.#isStiff(out, Math.abs(h));
    if (this.#stiff) this.#safe(out);
    else this.#full(out);
  }

  /** Whether the step is beyond the radius, and the corrections outweigh the noise that they correct. */
  #isStiff(scratch: Float64Array, length: number): boolean {
    const algebra = this.#algebra, noises = this.#noises;
    if (!this.#fixed || !(length * turning(this.#drift[0].matrix, algebra) > RADIUS)) return false;
    let rate = 0, size = 0;
    for (let i = 0; i < noises.length; i++) {
      rate += turning(noises[i].matrix, algebra) ** 2, size += euclideanNorm(noises[i].matrix) ** 2;
    }
    this.#fixed(scratch);
    // The first test does not depend on the units of the state, and the second sees corrections that are nilpotent.
    return turning(scratch, algebra) > length * rate / 2 || euclideanNorm(scratch) > length * size / 2;
  }
}
