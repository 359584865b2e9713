/** The singular value decomposition by one-sided rotations (Hestenes 1958), which keeps the digits of small values. */
import { combine } from "../flat/combine.ts";
import { innerProduct } from "../flat/real_vectors.ts";

/** A singular value σ with its right vector v, and the image A·v, whose length is σ. */
export interface Triple {
  readonly value: number;
  readonly right: Float64Array;
  readonly image: Float64Array;
}

const MAX_CYCLES = 60;

function rotate(a: Float64Array, b: Float64Array, c: number, s: number): void {
  for (let i = 0; i < a.length; i++) {
    const x = a[i];
    a[i] = c * x - s * b[i];
    b[i] = s * x + c * b[i];
  }
}

/** Σ weights[k]·vectors[k], as a new vector of this length. */
export function mixture(length: number, weights: readonly number[], vectors: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(length);
  if (weights.length > 0 && length > 0) combine(sum, weights, vectors);
  return sum;
}

/** Decomposes the matrix whose columns are these, each times its factor. The largest value comes first. */
export function singularTriples(columns: readonly Float64Array[], factors: ArrayLike<number>): Triple[] {
  const images = columns.map((column, j) => mixture(column.length, [factors[j]], [column]));
  const rights = columns.map((_, j) => new Float64Array(columns.length).fill(1, j, j + 1));
  const squares = images.map((image) => innerProduct(image, image));
  for (let cycle = 0, turned = true; turned && cycle < MAX_CYCLES; cycle++) {
    turned = false;
    for (let j = 1; j < images.length; j++) {
      for (let i = 0; i < j; i++) {
        const overlap = innerProduct(images[i], images[j]);
        if (!(Math.abs(overlap) > 1e-14 * Math.sqrt(squares[i]) * Math.sqrt(squares[j]))) continue;
        const zeta = (squares[j] - squares[i]) / (2 * overlap);
        const tangent = (zeta < 0 ? -1 : 1) / (Math.abs(zeta) + Math.hypot(1, zeta));
        const c = 1 / Math.sqrt(1 + tangent ** 2);
        rotate(images[i], images[j], c, c * tangent);
        rotate(rights[i], rights[j], c, c * tangent);
        for (const k of [i, j]) squares[k] = innerProduct(images[k], images[k]);
        turned = true;
      }
    }
  }
  return images.map((image, j) => ({ value: Math.sqrt(squares[j]), right: rights[j], image })).sort((a, b) =>
    b.value - a.value
  );
}
