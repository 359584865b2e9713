/** The exponentials of operators inside a solve. */
import { denseIdentity } from "../../array/dense.ts";
import { alongAxis, copyLine, pasteLine } from "../../linalg/operator/actions.ts";
import { ExponentialAction, type ExponentialOptions } from "../../linalg/expmv/exponential_action.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import { ExponentialFailure } from "../../linalg/expmv/propagator.ts";
import { scale } from "../../linalg/flat/vector.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import { prefersMatrix } from "../../linalg/expmv/matrix_or_action.ts";

/** States of `size` rows, each column of which is a vector for the operator. */
export interface ColumnLayout {
  readonly size: number;
  readonly columns: number;
  readonly complex: boolean;
}

/** Applies exponentials in place, counts them, and turns a failure into one of the step. */
export class StepExponential {
  /** That of one product, if it is known. */
  work: number | undefined;
  readonly #context: Context;
  readonly #layout: ColumnLayout;
  readonly #options: ExponentialOptions;
  readonly #vectors: ExponentialAction;
  #line: Float64Array | undefined;
  #dense: { algebra: MatrixAlgebra; unit: Float64Array; matrix: Float64Array; image: Float64Array } | undefined;
  #group: Float64Array | undefined;
  readonly #onColumns = new Map<BoundOperator, BoundOperator>();

  /** `options` are checked. */
  constructor(context: Context, layout: ColumnLayout, options: ExponentialOptions = {}, work?: number) {
    const { size, complex } = layout;
    this.#context = context;
    this.#layout = layout;
    this.#options = options;
    this.work = work;
    this.#vectors = new ExponentialAction(context.workspace, complex ? 2 * size : size, complex, options);
  }

  /**
   * Replaces y by exp((re + i·im)·action)y. The options' `rtol` overrides the relative `tolerance`. The work is foretold
   * from the enclosure of `leading`.
   */
  apply(
    y: Float64Array,
    action: BoundOperator,
    re: number,
    im: number,
    tolerance: number,
    leading: BoundOperator = action,
  ): void {
    const { size, columns, complex } = this.#layout, options = this.#options, allowed = options.rtol ?? tolerance;
    this.#context.stats.exponentials++;
    if (prefersMatrix(options, size, this.work, leading.enclosure, re, im, columns)) {
      return this.#byMatrix(y, action, re, im);
    }
    try {
      if (columns === 1) return this.#vectors.apply(y, action, re, im, allowed);
      const line = this.#line ??= this.#context.workspace.floats(complex ? 2 * size : size);
      for (let column = 0; column < columns; column++) {
        copyLine(line, y, column, columns, complex);
        this.#vectors.apply(line, action, re, im, allowed);
        pasteLine(y, line, column, columns, complex);
      }
    } catch (error) {
      throw error instanceof ExponentialFailure ? new StepFailure(error.message) : error;
    }
  }

  #byMatrix(y: Float64Array, action: BoundOperator, re: number, im: number): void {
    const { size, columns, complex } = this.#layout, { workspace } = this.#context;
    if (!this.#dense) {
      const algebra = new MatrixAlgebra(size, complex, workspace);
      const unit = workspace.copy(denseIdentity(size, complex).data);
      this.#dense = { algebra, unit, matrix: algebra.element(), image: workspace.floats(y.length) };
    }
    const { algebra, unit, matrix, image } = this.#dense, group = this.#group ??= algebra.element();
    if (!this.#onColumns.has(action)) {
      this.#onColumns.set(action, alongAxis(workspace, action, [1, size, size], complex));
    }
    this.#onColumns.get(action)!.apply(matrix, unit);
    scale(matrix, re, im, matrix);
    algebra.exp(group, matrix);
    algebra.apply(image, group, y, columns);
    y.set(image);
  }
}
