/** The work that the rows on dense matrices share. */
import { fromArray, type NumericArray } from "@lieflow/lieflow";
import { add, expm, multiply, norm, scale } from "@lieflow/lieflow/linalg";
import { randomMatrix, seeded } from "../tests/support/random.ts";
import { type Case, relativeError } from "./row.ts";

/** A matrix of 1-norm 1 with normal entries: a, or a + i·aᵀ, as in `peers/expm.py`. */
export function unitMatrix(n: number, complex: boolean): NumericArray {
  const random = seeded(n), normal = () => Math.sqrt(-2 * Math.log(Math.abs(random()))) * Math.cos(Math.PI * random());
  const a = fromArray(randomMatrix(normal, n)), matrix = complex ? { re: a, im: a.transpose(1, 0) } : a;
  return scale(matrix, 1 / norm(matrix, 1));
}

/** Times `expm` on real and complex matrices. The result must act on a vector as the plain series does. */
export function expmCases(n: number, suffix = ""): Case<NumericArray>[] {
  return [false, true].map((complex) => {
    const A = unitMatrix(n, complex), work = `expm, ${complex ? "complex" : "real"} ${n}`;
    function check(result: NumericArray): void {
      const v = fromArray(Array.from({ length: n }, seeded(1)));
      let series: NumericArray = v;
      for (let k = 20; k > 0; k--) series = add(v, scale(multiply(A, series), 1 / k));
      if (!(relativeError(multiply(result, v), series) < 1e-14)) throw new Error(`${work} is wrong`);
    }
    return { name: work + suffix, peersOf: work, run: () => expm(A), check };
  });
}
