import { type Dense, zeros } from "../../array/dense.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { addScaled, norm } from "../flat/vector.ts";
import type { Operator } from "../operator/operator.ts";
import { plainHost } from "../operator/operator_use.ts";
import { Gmres } from "./gmres.ts";

/** The residual that is aimed at, and the largest that is accepted once rounding stops it, relative to b. */
const AIM = 1e-14, ACCEPTED = 1e-10;
/** A Krylov space holds up to this many doubles, within the two dimensions. */
const ROOM = 2 ** 24, LEAST_DIMENSION = 20, MOST_DIMENSION = 300;
const MOST_PRODUCTS = 10_000;

/** Solves Ax = b for each column of b, which is complex if A is, from products with A alone. */
export function solveByProducts(A: Operator, { shape, complex, data }: Dense, action: string): Dense {
  const length = (complex ? 2 : 1) * A.size, columns = data.length / length, result = zeros(shape, complex);
  const dimension = Math.max(LEAST_DIMENSION, Math.min(MOST_DIMENSION, Math.floor(ROOM / length)));
  withWorkspace((workspace) => {
    const bound = A.bind(plainHost(workspace), complex), gmres = new Gmres(workspace, length, complex, dimension);
    const [b, x, misfit] = workspace.several(3, length);
    for (let j = 0; j < columns; j++) {
      for (let i = 0; i < length; i++) x[i] = b[i] = data[i * columns + j];
      gmres.solve(x, (out, v) => bound.apply(out, v), AIM * norm(b), MOST_PRODUCTS);
      bound.apply(misfit, x);
      addScaled(misfit, -1, 0, b);
      if (!(norm(misfit) <= ACCEPTED * norm(b))) {
        throw new RangeError(
          `Cannot ${action}: GMRES leaves ${(norm(misfit) / norm(b)).toPrecision(2)} of b, so the matrix-free A is ` +
            "singular or badly conditioned. Give its entries, as in sparse()",
        );
      }
      for (let i = 0; i < length; i++) result.data[i * columns + j] = x[i];
    }
  });
  return result;
}
