import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkNumber, checkOptions, describeValue } from "../../array/checks.ts";
import { type Dense, denseIdentity, zeros } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { ArrayInput } from "../../array/types.ts";
import { denseProduct, denseSum, denseTranspose } from "../../linalg/dense/dense_ops.ts";
import { hermitianEigenvalues } from "../../linalg/dense/hermitian_eigen.ts";
import { euclideanNorm, largestMagnitude } from "../../linalg/flat/norms.ts";
import type { Operator } from "../../linalg/operator/operator.ts";
import { levelsOf, readGenerators } from "../polynomials/generators.ts";

const MAX_LEVELS = 256;
/** How far a target may be from unitary, or a state from unit length. The rest is taken for rounding, and removed. */
const SLACK = 1e-6;

/** Whether a phase that all final states share counts as an error. */
export type GlobalPhase = "free" | "fixed";

/** One state, and where the pulse should take it. */
export interface Transfer {
  /** The initial state, of unit length. */
  from: ArrayInput;
  /** The wanted final state, of unit length. */
  to: ArrayInput;
  /** A free rotation after the pulse gives this final state the phase exp(−i·charge·theta). Default 0. */
  charge?: number;
}

/** What `controlProblem` takes. Give either `target` or `transfers`. */
export interface ControlProblemSpec {
  /** The drift in H(t) = A + d(t)B: a Hermitian matrix or operator of up to 256 rows. */
  A: ArrayInput | Operator;
  /** The Hermitian matrix or operator that the pulse multiplies. */
  B: ArrayInput | Operator;
  /** The wanted unitary matrix. It stands for the transfers of all basis states. */
  target?: ArrayInput;
  /** The wanted transfers. Their phases relative to each other count. */
  transfers?: readonly Transfer[];
  /** Default "free". */
  globalPhase?: GlobalPhase;
}

/** @internal A part of the state space that A and B never leave. The columns of `from` and `to` are its transfers. */
export interface Sector {
  readonly A: Dense;
  readonly B: Dense;
  readonly from: Dense;
  readonly to: Dense;
  readonly charges: readonly number[];
}

/**
 * What a pulse d(t) should achieve under H(t) = A + d(t)B. With z_r = ⟨to_r|U|from_r⟩·exp(−i·charge_r·theta) for the R
 * transfers, its cost is (R − |Σz_r|)/2 if the global phase is free, and (R − Re Σz_r)/2 if it is fixed.
 */
export interface ControlProblem {
  /** R, the number of transfers. */
  readonly transfers: number;
  /** Whether the global phase counts. */
  readonly globalPhase: GlobalPhase;
  /** The cost that `optimizePulse` aims at by default. */
  readonly goal: number;
  /** @internal One sector of any size, or any number of size 2. */
  readonly sectors: readonly Sector[];
  /** @internal Half the width of the spectrum of A, and of B, in the widest sector: the rates at which they turn states. */
  readonly rates: readonly [number, number];
}

class SectorProblem implements ControlProblem {
  readonly transfers: number;
  readonly rates: readonly [number, number];

  constructor(readonly sectors: readonly Sector[], readonly globalPhase: GlobalPhase, readonly goal: number) {
    const rate = (matrix: Dense) => {
      const values = hermitianEigenvalues(matrix), half = (values[values.length - 1] - values[0]) / 2;
      return half > 8 * Number.EPSILON * largestMagnitude(values) ? half : 0;
    };
    this.transfers = sectors.reduce((sum, { charges }) => sum + charges.length, 0);
    this.rates = [Math.max(...sectors.map(({ A }) => rate(A))), Math.max(...sectors.map(({ B }) => rate(B)))];
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `ControlProblem { transfers: ${this.transfers}, globalPhase: "${this.globalPhase}" }`;
  }
}

/** The problem that consists of these sectors. */
export function problemOf(
  action: string,
  sectors: readonly Sector[],
  globalPhase: unknown = "free",
  goal = 1e-6,
): ControlProblem {
  const phase = checkChoice<GlobalPhase>(action, "globalPhase", globalPhase, ["free", "fixed"]);
  return new SectorProblem(sectors, phase, goal);
}

/** Refuses anything but a control problem. */
export function checkProblem(action: string, value: unknown): void {
  if (value instanceof SectorProblem) return;
  throw new TypeError(
    `Cannot ${action}: the problem is ${describeValue(value)}, but must come from rydbergGate() or controlProblem()`,
  );
}

function readStates(action: string, transfers: readonly Transfer[], side: "from" | "to", n: number): Dense {
  const count = transfers.length, states = zeros([n, count], true);
  transfers.forEach((transfer, r) => {
    const name = `transfers[${r}].${side}`;
    const { data } = toDense(transfer[side], name, { action, shape: [n], complex: true }), length = euclideanNorm(data);
    checkNumber(action, `the norm of ${name}`, length, "1", (x) => Math.abs(x - 1) <= SLACK);
    data.forEach((x, i) => states.data[i * count + r] = x / length);
  });
  return states;
}

function readTransfers(action: string, transfers: readonly Transfer[], n: number): Omit<Sector, "A" | "B"> {
  if (!Array.isArray(transfers)) {
    throw new TypeError(
      `Cannot ${action}: transfers is ${describeValue(transfers)}, but must be a list of { from, to }`,
    );
  }
  checkInteger(action, "the number of transfers", transfers.length, 1, MAX_LEVELS);
  const charges = Array.from(transfers, (transfer, r) => {
    checkOptions(`read transfers[${r}]`, transfer, ["from", "to", "charge"]);
    return checkNumber(action, `transfers[${r}].charge`, transfer.charge ?? 0);
  });
  return { from: readStates(action, transfers, "from", n), to: readStates(action, transfers, "to", n), charges };
}

function readTarget(action: string, target: ArrayInput, n: number): Omit<Sector, "A" | "B"> {
  const given = toDense(target, "target", { action, shape: [n, n], complex: true }), from = denseIdentity(n, true);
  const defect = denseSum(denseProduct(denseTranspose(given, true), given), from, -1);
  const worst = largestMagnitude(defect.data);
  if (!(worst <= SLACK)) {
    throw new RangeError(`Cannot ${action}: target is not unitary, for an entry of U†U − I is ${worst.toPrecision(3)}`);
  }
  // One Newton step towards the nearest unitary matrix, lest a target of eight digits put a floor under the cost.
  return { from, to: denseSum(given, denseProduct(given, defect), -0.5), charges: Array(n).fill(0) };
}

/**
 * Your own control problem: a unitary to realise, or states to transfer, under H(t) = A + d(t)B.
 *
 * @example
 * ```ts
 * import { controlProblem, optimizePulse } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * // Flip a qubit whose coupling is always on, by steering its detuning. No pulse is shorter than π.
 * const flip = controlProblem({ A: [[0, 0.5], [0.5, 0]], B: [[0, 0], [0, 1]], transfers: [{ from: [1, 0], to: [0, 1] }] });
 * const { pulse, converged } = await optimizePulse(flip);
 * assert(converged && Math.abs(pulse.duration - Math.PI) < 0.01);
 * ```
 */
export function controlProblem(options: ControlProblemSpec): ControlProblem {
  checkArguments("controlProblem", arguments, 1);
  const action = "build a control problem";
  checkOptions(action, options, ["A", "B", "target", "transfers", "globalPhase"]);
  const { target, transfers } = options, n = Math.max(levelsOf(options.A), levelsOf(options.B));
  if ((target === undefined) === (transfers === undefined)) {
    throw new TypeError(`Cannot ${action}: give either a unitary \`target\` or a list of \`transfers\``);
  }
  if (n < 1 || n > MAX_LEVELS) {
    throw new RangeError(
      `Cannot ${action}: the generators have ${n} rows, but may have 1 to ${MAX_LEVELS}. ` +
        "Restrict them to the states that the pulse can reach",
    );
  }
  const [A, B] = readGenerators(action, options.A, options.B);
  const wanted = target === undefined ? readTransfers(action, transfers!, n) : readTarget(action, target, n);
  return problemOf(action, [{ A, B, ...wanted }], options.globalPhase);
}
