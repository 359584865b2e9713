import { type Dense, zeros } from "../../array/dense.ts";
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import { bitCount } from "../../numeric/counting.ts";
import { type PauliSum, pauliSum } from "../../quantum/pauli.ts";
import { type BracketSpace, FREE_DIMENSION, MAX_BASIS_DOUBLES, unitOf } from "./bracket_space.ts";

/** The most products of two strings that are formed while the reach of the brackets is mapped. */
const MAX_PRODUCTS = 2 ** 24;

/** The brackets of one generator with each string: those with string s are `starts[s]` up to `starts[s + 1]`. */
interface Links {
  starts: number[];
  targets: number[];
  factors: number[];
}

/** The real sums of those Pauli strings that brackets reach up to some depth, nearest first. No matrix is formed. */
export class PauliSpace implements BracketSpace {
  readonly scales: readonly [number, number];
  readonly generators: readonly [Float64Array, Float64Array];
  readonly #qubits: number;
  /** String s is i^|x ∧ z| X^x Z^z with the bit masks x = `#x[s]` and z = `#z[s]`. */
  readonly #x: number[] = [];
  readonly #z: number[] = [];
  readonly #index = new Map<number, number>();
  readonly #links: Links[] = [0, 1].map(() => ({ starts: [0], targets: [], factors: [] }));
  /** For the number of strings within each depth, the number within the next. */
  readonly #reach = new Map<number, number>();

  /** A and B are Hermitian and act on the same qubits. A reach that is too wide is refused before any basis is built. */
  constructor(A: PauliSum, B: PauliSum, depth: number, action: string) {
    this.#qubits = A.qubits;
    const mask = (string: string, zeros: RegExp) => parseInt(string.replace(zeros, "0").replace(/\D/g, "1"), 2);
    this.#find(0, 0);
    const places = [A, B].map(({ strings }) => strings.map((s) => this.#find(mask(s, /[IZ]/g), mask(s, /[IX]/g))));
    const vectors = [A, B].map(({ coefficients }, g) => {
      const vector = new Float64Array(this.length);
      coefficients.forEach(({ re }, k) => vector[places[g][k]] = re);
      return vector;
    });
    const [a, b] = vectors.map((vector) => unitOf(euclideanNorm(vector.subarray(1)), euclideanNorm(vector)));
    this.scales = [a, b];
    this.generators = [vectors[0].map((c) => c / a), vectors[1].map((c) => c / b)];
    const most = MAX_BASIS_DOUBLES / FREE_DIMENSION[depth], terms = places[0].length + places[1].length;
    for (let k = 1, done = 0; k < depth; k++) {
      const known = this.length;
      for (; done < known; done++) {
        if (this.length > most || known * terms > MAX_PRODUCTS) {
          throw new RangeError(
            `Cannot ${action}: brackets of depth ${k + 1} already reach more than ${this.length - 1} Pauli strings, ` +
              `too many for a basis of depth ${depth}. Lower the depth, or use fewer qubits or terms`,
          );
        }
        for (const g of [0, 1]) this.#link(done, places[g], g);
      }
      this.#reach.set(known, this.length);
    }
  }

  get length(): number {
    return this.#x.length;
  }

  bracket(generator: number, x: Float64Array): Float64Array {
    const { starts, targets, factors } = this.#links[generator], out = new Float64Array(this.#reach.get(x.length)!);
    for (let s = 0; s < x.length; s++) {
      if (x[s] !== 0) { for (let k = starts[s]; k < starts[s + 1]; k++) out[targets[k]] += factors[k] * x[s]; }
    }
    return out;
  }

  /** The sum with these coefficients. */
  sum(x: Float64Array): PauliSum {
    const terms: Record<string, number> = {};
    x.forEach((c, s) => {
      if (c === 0 && s > 0) return;
      const letters = [];
      for (let q = this.#qubits - 1; q >= 0; q--) {
        letters.push("IXZY"[(this.#x[s] >> q & 1) + 2 * (this.#z[s] >> q & 1)]);
      }
      terms[letters.join("")] = c;
    });
    return pauliSum(terms);
  }

  /** The matrix of that sum. The strings with one x fill one set of entries, with a Walsh-Hadamard transform in z. */
  matrix(coefficients: Float64Array): Dense {
    const n = 2 ** this.#qubits, result = zeros([n, n], true), rows = new Float64Array(2 * n * n);
    coefficients.forEach((c, s) => {
      const power = bitCount(this.#x[s] & this.#z[s]);
      rows[(power % 2 * n + this.#x[s]) * n + this.#z[s]] = power & 2 ? -c : c;
    });
    for (let bit = 1; bit < n; bit *= 2) {
      // k runs over the indices in which this bit is 0.
      for (let k = 0; k < rows.length; k = k + bit + 1 & ~bit) {
        const low = rows[k], high = rows[k + bit];
        rows[k] = low + high, rows[k + bit] = low - high;
      }
    }
    // Entry j of the transform for x belongs in row x ^ j and column j.
    for (let k = 0; k < rows.length; k++) result.data[k ^ (k % n) * n] = rows[k];
    return result;
  }

  #find(x: number, z: number): number {
    // The two masks of 27 qubits have 54 bits, which a double holds only with the help of its sign.
    const levels = 2 ** this.#qubits, key = (x - levels / 2) * levels + z, known = this.#index.get(key);
    if (known !== undefined) return known;
    this.#index.set(key, this.length);
    this.#z.push(z);
    return this.#x.push(x) - 1;
  }

  /** Two strings multiply to a power of i times a third. It is odd if they anticommute, and then −i[P, Q] = −2iPQ. */
  #link(s: number, terms: readonly number[], generator: number): void {
    const { starts, targets, factors } = this.#links[generator], x2 = this.#x[s], z2 = this.#z[s];
    for (const term of terms) {
      const x1 = this.#x[term], z1 = this.#z[term], x = x1 ^ x2, z = z1 ^ z2, c = this.generators[generator][term];
      const power = (bitCount(x1 & z1) + bitCount(x2 & z2) - bitCount(x & z) + 2 * bitCount(z1 & x2)) & 3;
      if (power % 2 === 0 || c === 0) continue;
      targets.push(this.#find(x, z));
      factors.push(power === 1 ? 2 * c : -2 * c);
    }
    starts.push(targets.length);
  }
}
