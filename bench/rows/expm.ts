/** The exponential of random real and complex matrices of 1-norm 1. */
import { expmCases } from "../random_matrices.ts";

export default [2, 3, 4, 8, 16, 32, 64].flatMap((n) => expmCases(n, n <= 4 ? 10 : n <= 16 ? 2 : 1));
