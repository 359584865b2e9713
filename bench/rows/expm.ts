/** The exponential of random real and complex matrices of 1-norm 1. */
import { expmCases } from "../random_matrices.ts";

export default [4, 16, 64].flatMap((n) => expmCases(n));
