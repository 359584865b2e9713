/** Reads what a user tells `ode` about its matrices, and puts it in terms of the doubles of the state. */
import { checkInteger, checkOptions, describeValue } from "../../array/checks.ts";
import { doublesOf, sizeOf } from "../../array/dense.ts";
import { isArrayInput, toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { isAnyOperator, isOperator, type Operator } from "../../linalg/operator/operator.ts";
import { entriesOf } from "../../linalg/operator/operator_algebra.ts";
import { type OperatorInput, operatorToDense, toOperator } from "../../linalg/operator/operator_use.ts";
import { collectPattern, SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { compile } from "../../formula/emit/compile.ts";
import { jacobianProgram } from "../../formula/graph/derivatives.ts";
import type { Program } from "../../formula/graph/program.ts";
import type { Context } from "../../core/context.ts";
import type { Field } from "../../core/contracts.ts";
import { checkOperator } from "../../model/callback.ts";
import type { Coefficient } from "../../model/coefficient.ts";
import { bindStateMatrix } from "../../model/state_matrix.ts";
import type { Layout } from "../../model/user_function.ts";
import { type Entries, fullPattern, realEntries, SMALL } from "../../implicit/jacobian/entries.ts";
import { analyseMass, type Mass } from "../../implicit/mass.ts";
import type { MatrixField } from "../../implicit/system.ts";
import { forEachPlace, type SparsePattern } from "../../linalg/operator/pattern.ts";
import { writeRealForm } from "../../linalg/dense/dense_ops.ts";

/**
 * The places at which ∂f/∂y may differ from zero: the entries of a sparse operator, a matrix of zeros and ones or of
 * flags, a list of columns for each row, the rows and columns of the places, or the numbers of diagonals of a band.
 */
export type Sparsity =
  | Operator
  | RealInput
  | readonly (readonly boolean[])[]
  | { readonly rows: RealInput; readonly columns: RealInput }
  | { readonly lower: number; readonly upper: number };

const ACTION = "build ode";

/** The entries of a constant matrix or operator with a row for each entry of the state. */
function readMatrix(given: OperatorInput, name: string, state: Layout): SparseMatrix {
  const operator = toOperator(given, name, ACTION), n = sizeOf(state.shape);
  checkOperator(name, operator, { shape: [n, n], complex: state.complex });
  return entriesOf(operator, name, ACTION);
}

/** A checked mass matrix. */
export function readMass(given: OperatorInput, state: Layout): Mass {
  if (typeof given === "function") {
    throw new TypeError(`Cannot ${ACTION}: mass is a function, but must be a constant matrix or operator`);
  }
  return analyseMass(realEntries(readMatrix(given, "mass", state), state.complex), ACTION);
}

function readPlaces(given: Sparsity, n: number): SparsePattern {
  const index = (name: string, value: number) => checkInteger(ACTION, `an entry of ${name}`, value, 0, n - 1);
  if (Array.isArray(given) && given.length === n && given.every(Array.isArray)) {
    const flags = given.every((row) => row.length === n);
    return collectPattern(
      n,
      (add) =>
        given.forEach((row: unknown[], i) =>
          row.forEach((x, j) => flags ? x && add(i, j) : add(i, index(`sparsity[${i}]`, x as number)))
        ),
    );
  }
  if (isAnyOperator(given) || isArrayInput(given)) {
    return readMatrix(given as OperatorInput, "sparsity", { shape: [n], complex: true }).compressed.pattern;
  }
  if (typeof given !== "object" || given === null) {
    throw new TypeError(`Cannot ${ACTION}: sparsity is ${describeValue(given)}, but must be a matrix or an operator`);
  }
  if ("rows" in given) {
    checkOptions("read sparsity", given, ["rows", "columns"]);
    const [rows, columns] = (["rows", "columns"] as const).map((key) =>
      toVector(given[key], `sparsity.${key}`, { action: ACTION })
    );
    if (rows.length !== columns.length) {
      throw new TypeError(
        `Cannot ${ACTION}: sparsity has ${rows.length} rows and ${columns.length} columns, but needs as many of each`,
      );
    }
    return collectPattern(
      n,
      (add) => rows.forEach((i, p) => add(index("sparsity.rows", i), index("sparsity.columns", columns[p]))),
    );
  }
  checkOptions("read sparsity", given, ["lower", "upper"]);
  const band = given as { lower: number; upper: number };
  const [lower, upper] = (["lower", "upper"] as const).map((key) =>
    checkInteger(ACTION, `sparsity.${key}`, band[key], 0)
  );
  return collectPattern(n, (add) => {
    for (let i = 0; i < n; i++) for (let j = Math.max(0, i - lower); j <= Math.min(n - 1, i + upper); j++) add(i, j);
  });
}

/** A checked pattern. In a complex state, both parts of an entry may depend on both parts of another. */
export function readSparsity(given: Sparsity, { shape, complex }: Layout): SparsePattern {
  const n = sizeOf(shape), pattern = readPlaces(given, n);
  if (!complex) return pattern;
  return collectPattern(2 * n, (add) =>
    forEachPlace(pattern, (i, j) => {
      add(i, j), add(i, n + j), add(n + i, j), add(n + i, n + j);
    }));
}

/** The user's Jacobian as a dense real matrix. */
export function bindDense(coefficient: Coefficient, state: Layout, context: Context): Field {
  const matrix = bindStateMatrix(coefficient, state, context);
  return (out, t, y) => {
    const value = matrix(t, y);
    const { data, shape: [n] } = isOperator(value) ? operatorToDense(value) : value;
    writeRealForm(out, data, n);
  };
}

/** The user's Jacobian by its entries, or else by its product. */
export function bindSparse(coefficient: Coefficient, state: Layout, context: Context): MatrixField {
  const size = doublesOf(state), { workspace, stats } = context;
  if (size <= SMALL) {
    const write = bindDense(coefficient, state, context);
    const entries = { pattern: fullPattern(size), values: workspace.floats(size * size) };
    return (t, y) => (write(entries.values, t, y), entries);
  }
  const matrix = bindStateMatrix(coefficient, state, context), scratch = workspace.child();
  return (t, y) => {
    const value = matrix(t, y);
    if (!isOperator(value)) return realEntries(SparseMatrix.fromDense(value), state.complex);
    if (value.entries) return realEntries(value.entries(), state.complex);
    scratch.release();
    const bound = value.bind({ workspace: scratch, stats, diagnosing: context.diagnosing }, state.complex);
    return (out, x) => bound.apply(out, x);
  };
}

/** The Jacobian of a program of (t, y, parameters), unless it has too many entries. */
export function bindExact(program: Program, parameters: Float64Array, context: Context): MatrixField | undefined {
  const jacobian = jacobianProgram(program, 1);
  if (!jacobian) return undefined;
  const run = compile(jacobian), packed = context.workspace.copy(parameters);
  const entries = {
    pattern: { size: program.outputs.length, starts: jacobian.rowStarts, columns: jacobian.columns },
    values: context.workspace.floats(jacobian.outputs.length),
  };
  return (t, y) => {
    const { values } = entries;
    run(values, context.inside(t), y, packed);
    // Such as the slope of √x at 0. Newton's iteration can do without it.
    for (let p = 0; p < values.length; p++) if (!Number.isFinite(values[p])) values[p] = 0;
    return entries;
  };
}

/** The user's preconditioner, which must have entries. */
export function bindPreconditioner(coefficient: Coefficient, state: Layout, context: Context) {
  const matrix = bindSparse(coefficient, state, context);
  return (t: number, y: Float64Array): Entries => {
    const value = matrix(t, y);
    if (typeof value === "object") return value;
    throw new TypeError(
      "Cannot solve: preconditioner is matrix-free, but its entries are needed. Give a sparse matrix like ∂f/∂y",
    );
  };
}
