import { type Dense, zeros } from "../array/dense.ts";
import { MatrixAlgebra } from "./matrix_algebra.ts";
import { Workspace } from "./workspace.ts";

/** exp(a) as a new matrix. */
export function denseExponential(a: Dense): Dense {
  const result = zeros(a.shape, a.complex);
  new MatrixAlgebra(a.shape[0], a.complex, new Workspace("collected")).exp(result.data, a.data);
  return result;
}
