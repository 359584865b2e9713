import { type Dense, zeros } from "../../array/dense.ts";
import { denseExponential } from "./exponential.ts";

/**
 * φ₀(A) = exp(A), φ₁(A), …, φ_k(A), where φ_j(z) = Σ zᵐ/(m + j)!. They are the first block row of the exponential of
 * one matrix, with A in its corner and identities above its diagonal (Sidje 1998), so A may be singular.
 */
export function phiFunctions({ shape: [n], complex, data }: Dense, k: number): Dense[] {
  const size = (k + 1) * n, block = zeros([size, size], complex), rows = data.length / n;
  // Identities of this weight make block j about weightʲ/j! ≥ 1, so it is as accurate as the whole.
  const weight = 2 ** Math.ceil(Math.log2(Math.max(k, 1)));
  const start = (row: number) => row < n ? row * size : (size + row - n) * size;
  for (let row = 0; row < rows; row++) block.data.set(data.subarray(row * n, (row + 1) * n), start(row));
  for (let i = 0; i < k * n; i++) block.data[i * size + i + n] = weight;
  const whole = denseExponential(block).data;
  return Array.from({ length: k + 1 }, (_, j) => {
    const result = zeros([n, n], complex), scale = weight ** j;
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < n; i++) result.data[row * n + i] = whole[start(row) + j * n + i] / scale;
    }
    return result;
  });
}
