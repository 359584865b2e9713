/** A part y' = Ay with a constant dense matrix. */
import { asComplex, type Dense } from "../array/dense.ts";
import { MatrixAlgebra } from "../linalg/expm/matrix_algebra.ts";
import { addScaled, scale } from "../linalg/flat/vector.ts";
import type { Context } from "../core/context.ts";
import type { BoundPart } from "./methods/contracts.ts";
import { checkGrowth, meanEigenvalue } from "./methods/growth.ts";
import { SubstepCache } from "./methods/substep_cache.ts";

/** Exponentials kept for reuse: enough for the substeps of any built-in scheme, with h and with h/2. */
const CACHED = 16;

/** What a matrix part needs to know of its problem. */
export interface MatrixSetting {
  readonly name: string;
  /** The number of columns of the state. */
  readonly columns: number;
  /** The sign of the direction in which the span runs. */
  readonly direction: number;
  /** The matrix of the only other part, if there is one. It gives the double commutator. */
  readonly other?: Dense;
}

/** Binds the matrix to one solve. The exponentials of recurring substeps are formed once. */
export function matrixPart(matrix: Dense, setting: MatrixSetting, context: Context, complex: boolean): BoundPart {
  const { name, columns, direction, other } = setting, { workspace } = context, n = matrix.shape[0];
  const algebra = new MatrixAlgebra(n, complex, workspace);
  const centre = { re: meanEigenvalue(matrix.data, n, 0), im: meanEigenvalue(matrix.data, n, 1) };
  const own = (dense: Dense) => workspace.copy((complex ? asComplex(dense) : dense).data);
  const a = own(matrix), exponent = algebra.element(), result = workspace.floats(n * columns * (complex ? 2 : 1));
  let doubleCommutator: Float64Array | undefined;

  function addDoubleCommutator(weight: number): void {
    if (!doubleCommutator) {
      const inner = algebra.element();
      algebra.commutator(inner, a, own(other!));
      algebra.commutator(doubleCommutator = algebra.element(), a, inner);
      context.stats.commutators += 2;
    }
    addScaled(exponent, weight, 0, doubleCommutator);
  }

  const exponentials = new SubstepCache(CACHED, () => algebra.element(), (out, dt, dtImag, weight) => {
    checkGrowth(name, centre, direction, dt, dtImag);
    scale(exponent, dt, dtImag, a);
    if (weight !== 0) addDoubleCommutator(weight);
    algebra.exp(out, exponent);
  });

  function apply(y: Float64Array, dt: number, dtImag: number, weight: number): void {
    algebra.apply(result, exponentials.at(dt, dtImag, weight), y, columns);
    y.set(result);
  }

  return {
    linear: true,
    flow: (y, _t, dt, dtImag) => apply(y, dt, dtImag, 0),
    field: (out, _t, y) => algebra.apply(out, a, y, columns),
    modifiedFlow: other && ((y, _t, dt, weight) => apply(y, dt, 0, weight)),
  };
}
