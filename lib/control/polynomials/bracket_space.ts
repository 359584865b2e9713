/** Hermitian operators as real vectors, on which the two generators of a control problem act by their brackets. */
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import { dot } from "../../linalg/flat/vector.ts";

/** Coordinates for the Hermitian operators that nested brackets of A and B can reach. */
export interface BracketSpace {
  /** The number of coordinates. A shorter vector stands for one that ends in zeros. */
  readonly length: number;
  /** The units of A and of B, which keep high powers within range whatever the unit of time. */
  readonly scales: readonly [number, number];
  /** A and B in their units. */
  readonly generators: readonly [Float64Array, Float64Array];
  /** A new vector −i[G, X], where G is generator 0 or 1 in its unit. */
  bracket(generator: number, x: Float64Array): Float64Array;
}

/** The most doubles that the basis of a Lie algebra may take: 512 MiB. */
export const MAX_BASIS_DOUBLES = 2 ** 26;

/** The dimension of the free Lie algebra on two letters up to each depth (Witt 1937): no basis is larger. */
export const FREE_DIMENSION: readonly number[] = [0, 2, 3, 5, 8, 14, 23, 41, 71, 127, 226, 412, 747];

/** The unit of an operator: the first of these norms that is not zero, or else 1. */
export function unitOf(...norms: number[]): number {
  return norms.find((norm) => norm > 0) ?? 1;
}

/** An orthonormal basis of the brackets up to some depth. It is a `BracketSpace` in its own, far fewer, coordinates. */
export class LieBasis implements BracketSpace {
  readonly scales: readonly [number, number];
  readonly generators: readonly [Float64Array, Float64Array];
  /** The depth at which each element first appears. */
  readonly depths: number[] = [];
  readonly #space: BracketSpace;
  readonly #elements: Float64Array[] = [];
  /** For each generator, its brackets with the elements below the last depth. */
  readonly #brackets: Float64Array[][] = [[], []];

  /** A bracket adds an element if its part outside the basis so far exceeds `tolerance`, in the generators' units. */
  constructor(space: BracketSpace, depth: number, tolerance: number) {
    this.#space = space;
    this.scales = space.scales;
    const [a, b] = space.generators.map((x) => this.#absorb(x.slice(), 1, 8 * Number.EPSILON * euclideanNorm(x)));
    this.generators = [a, b];
    for (let j = 0; this.depths[j] < depth; j++) {
      this.#brackets.forEach((known, generator) =>
        known.push(this.#absorb(space.bracket(generator, this.#elements[j]), this.depths[j] + 1, tolerance))
      );
    }
  }

  get length(): number {
    return this.#elements.length;
  }

  bracket(generator: number, x: Float64Array): Float64Array {
    return combination(this.#brackets[generator], x, this.#brackets[1][x.length - 1]?.length ?? this.length);
  }

  /** The element with these coordinates, in those of the space that the basis was built in. */
  expand(coordinates: Float64Array): Float64Array {
    return combination(this.#elements, coordinates, this.#space.length);
  }

  /** Gram-Schmidt, twice. Returns the coordinates of `x`, and adds what is left of it to the basis. */
  #absorb(x: Float64Array, depth: number, tolerance: number): Float64Array {
    const coordinates = this.#elements.map(() => 0);
    let rest = Infinity;
    for (let pass = 0; pass < 2 && rest > tolerance; pass++) {
      this.#elements.forEach((element, j) => {
        const c = dot(element, x.subarray(0, element.length));
        coordinates[j] += c;
        if (c !== 0) { for (let i = 0; i < element.length; i++) x[i] -= c * element[i]; }
      });
      rest = euclideanNorm(x);
    }
    if (rest > tolerance) {
      for (let i = 0; i < x.length; i++) x[i] /= rest;
      this.#elements.push(x);
      this.depths.push(depth);
      coordinates.push(rest);
    }
    return Float64Array.from(coordinates);
  }
}

function combination(vectors: readonly Float64Array[], weights: Float64Array, length: number): Float64Array {
  const out = new Float64Array(length);
  for (let j = 0; j < weights.length; j++) {
    const vector = vectors[j], c = weights[j];
    if (c !== 0) { for (let i = 0; i < vector.length; i++) out[i] += c * vector[i]; }
  }
  return out;
}
