/** A control problem as the passes and the search see it. */
import { checkChoice, describeValue } from "../../array/checks.ts";
import type { Dense } from "../../array/dense.ts";
import { withSummary } from "../../core/summary.ts";
import { hermitianEigenvalues } from "../../linalg/dense/hermitian_eigen.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { complexMatrixOf } from "../../linalg/operator/operator_use.ts";
import type { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { remembered } from "../../core/remembered.ts";

/** Up to this many levels an operator may be held as a full matrix. */
export const MOST_DENSE = 256;

/** Whether a phase that all final states share counts as an error. */
export type GlobalPhase = "free" | "fixed";

/** @internal A part of the state space that no generator leaves. The columns of `from` and `to` are its transfers. */
export interface Sector {
  /** The drift, and then the operator of each drive. */
  readonly generators: readonly SparseMatrix[];
  /** Γ, the rates at which states are lost for good: the Hamiltonian gains −iΓ/2. */
  readonly loss?: SparseMatrix;
  readonly from: Dense;
  readonly to: Dense;
  readonly charges: readonly number[];
}

/** What pulses dₖ(t) should achieve under H(t) = A + Σ dₖ(t)Bₖ. It comes from `controlProblem` or `rydbergGate`. */
export interface ControlProblem {
  /** R, the number of transfers. A target has one for each of its columns. */
  readonly transfers: number;
  /** The number of drives. */
  readonly drives: number;
  /** Whether the global phase counts. */
  readonly globalPhase: GlobalPhase;
  /** The cost that `optimizePulse` aims at by default. */
  readonly goal: number;
  /** @internal The sectors of each variant, which differ only in their generators. With the next three there is one. */
  readonly variants: readonly (readonly Sector[])[];
  /** @internal The levels that a gate acts on, if its leakage is measured. See `isInfidelity`. */
  readonly subspace?: readonly number[];
  /** @internal The jump operators, if there are any. */
  readonly jumps?: readonly SparseMatrix[];
  /** @internal The levels to stay out of, and the price of their mean population. */
  readonly forbidden?: { readonly levels: readonly number[]; readonly weight: number };
  /** @internal For each generator, the rate at which it turns states: half the width of its spectrum. */
  readonly rates: readonly number[];
  /** @internal Whether the search should try weak pulses of few segments first, in place of strong and detailed ones. */
  readonly gentle: boolean;
}

/** An interval that holds the spectrum of a Hermitian matrix. */
export interface Extent {
  readonly centre: number;
  readonly radius: number;
}

/** From the eigenvalues of a small matrix, and from Gershgorin's discs of a large one. */
export function extentOf(matrix: SparseMatrix): Extent {
  return remembered(matrix, "extent", () => {
    const values = matrix.size <= MOST_DENSE
      ? hermitianEigenvalues(complexMatrixOf(matrix))
      : Float64Array.of(matrix.enclosure.left, matrix.enclosure.right);
    const half = (values[values.length - 1] - values[0]) / 2;
    const radius = half > 8 * Number.EPSILON * largestMagnitude(values) ? half : 0;
    return { centre: values[0] + half, radius };
  });
}

/** Whether the cost is the infidelity of a gate, which counts its leakage, and not the cost J. */
export function isInfidelity({ subspace, globalPhase }: ControlProblem): boolean {
  return subspace !== undefined && globalPhase === "free";
}

/** Whether anything decays, so that no pulse is perfect. */
export function isLossy({ jumps, variants }: ControlProblem): boolean {
  return jumps !== undefined || variants[0].some(({ loss }) => loss);
}

/** What the members of a problem are found from. */
export type ProblemParts =
  & Pick<ControlProblem, "variants" | "subspace" | "jumps" | "forbidden">
  & Partial<Pick<ControlProblem, "globalPhase" | "goal" | "rates" | "gentle">>;

const problems = new WeakSet<object>();

/** The problem that consists of these parts. */
export function problemOf(action: string, parts: ProblemParts): ControlProblem {
  const { variants, goal = 1e-6, gentle = false } = parts, sectors = variants.flat(), [{ generators }] = sectors;
  const globalPhase = checkChoice<GlobalPhase>(action, "globalPhase", parts.globalPhase ?? "free", ["free", "fixed"]);
  const transfers = variants[0].reduce((sum, { charges }) => sum + charges.length, 0), drives = generators.length - 1;
  const rates = parts.rates ??
    generators.map((_, k) => Math.max(...sectors.map((sector) => extentOf(sector.generators[k]).radius)));
  const problem = withSummary(
    { ...parts, transfers, drives, globalPhase, goal, rates, gentle },
    () => `ControlProblem { drives: ${drives}, transfers: ${transfers}, globalPhase: "${globalPhase}" }`,
  );
  problems.add(problem);
  return problem;
}

/** Refuses anything but a control problem. */
export function checkProblem(action: string, value: unknown): void {
  if (problems.has(value as object)) return;
  throw new TypeError(
    `Cannot ${action}: the problem is ${describeValue(value)}, but must come from rydbergGate() or controlProblem()`,
  );
}
