import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNonNegative, checkNumber, checkOptions, describeValue } from "../array/checks.ts";
import { type Dense, zeros } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { denseProduct, denseSum, gramDefect } from "../linalg/dense/dense_ops.ts";
import { euclideanNorm, largestMagnitude } from "../linalg/flat/norms.ts";
import { isOperator, type Operator } from "../linalg/operator/operator.ts";
import { complexMatrixOf } from "../linalg/operator/operator_use.ts";
import { type ControlProblem, type GlobalPhase, MOST_DENSE, problemOf, type Sector } from "./cost/problem.ts";
import { ACTION, readJumps, readList, readVariants } from "./hamiltonians.ts";
import { levelsOf } from "./polynomials/generators.ts";

const MAX_LEVELS = 2 ** 16, MAX_TRANSFERS = 256;
/** The most complex numbers in the states of all transfers together. */
const MAX_ENTRIES = 2 ** 18;
/** How far a target may be from unitary, or a state from unit length. The rest is taken for rounding, and removed. */
const SLACK = 1e-6;

/** One state, and where the pulse should take it. */
export interface Transfer {
  /** The initial state, of unit length. */
  from: ArrayInput;
  /** The wanted final state, of unit length. */
  to: ArrayInput;
  /** A free rotation after the pulse gives this final state the phase exp(−i·charge·theta). Default 0. */
  charge?: number;
}

/** What `controlProblem` takes. Give either `drives` or `B`, and either `target` or `transfers`. */
export interface ControlProblemSpec {
  /** The drift in H(t) = A + Σ dₖ(t)Bₖ: a Hermitian matrix or operator. */
  A: ArrayInput | Operator;
  /** The Hermitian matrices or operators Bₖ that the pulses multiply. The cost of a `target` is then 1 − `gateFidelity`. */
  drives?: readonly (ArrayInput | Operator)[];
  /** The one drive of dos Santos and Kokkelmans (2025), under their cost J unless there is a `subspace` or `jumps`. */
  B?: ArrayInput | Operator;
  /** The wanted unitary matrix. */
  target?: ArrayInput | Operator;
  /** The levels on which `target` acts, in the order of its rows. What ends outside them counts as error. Default all. */
  subspace?: readonly number[];
  /** The wanted transfers. Their phases relative to each other count. */
  transfers?: readonly Transfer[];
  /** Default "free". "fixed" makes the cost J, and cannot go with `jumps`. */
  globalPhase?: GlobalPhase;
  /**
   * Systems that the same pulses must serve. What one leaves out is as in the problem, so `{}` is the nominal system. The
   * cost is the mean over this list.
   */
  variants?: readonly Partial<Pick<ControlProblemSpec, "A" | "drives">>[];
  /** Constant jump operators, as in `lindblad`. The cost is then that of the channel. */
  jumps?: readonly (ArrayInput | Operator)[];
  /** Levels to avoid along the way. The optimiser adds `weight`, by default 1, times their mean population to the cost. */
  forbidden?: { readonly levels: readonly number[]; readonly weight?: number };
}

type Wanted = Pick<Sector, "from" | "to" | "charges">;

function checkStates(n: number, count: number, open: boolean): void {
  checkInteger(ACTION, "the number of transfers, or of the target's rows,", count, 1, MAX_TRANSFERS);
  const entries = open ? n * n * count * (count + 1) / 2 : n * count;
  if (entries <= MAX_ENTRIES) return;
  throw new RangeError(
    `Cannot ${ACTION}: ${count} transfers on ${n} levels${
      open ? " with jumps" : ""
    } need ${entries} complex numbers, ` +
      `but the limit is ${MAX_ENTRIES}. Keep only the levels that the pulses can reach`,
  );
}

function readLevels(name: string, given: unknown, n: number): number[] {
  const levels = readList(name, given, "levels").map((level, k) =>
    checkInteger(ACTION, `${name}[${k}]`, level, 0, n - 1)
  );
  if (new Set(levels).size === levels.length) return levels;
  throw new RangeError(`Cannot ${ACTION}: ${name} is [${levels.join(", ")}], but must not list a level twice`);
}

function readStates(transfers: readonly Transfer[], side: "from" | "to", n: number): Dense {
  const count = transfers.length, states = zeros([n, count], true);
  transfers.forEach((transfer, r) => {
    const name = `transfers[${r}].${side}`;
    const { data } = toDense(transfer[side], name, { action: ACTION, shape: [n], complex: true });
    const length = checkNumber(
      ACTION,
      `the norm of ${name}`,
      euclideanNorm(data),
      "1",
      (x) => Math.abs(x - 1) <= SLACK,
    );
    data.forEach((x, i) => states.data[i * count + r] = x / length);
  });
  return states;
}

function readTransfers(transfers: readonly Transfer[], n: number, open: boolean): Wanted {
  if (!Array.isArray(transfers)) {
    throw new TypeError(
      `Cannot ${ACTION}: transfers is ${describeValue(transfers)}, but must be a list of { from, to }`,
    );
  }
  checkStates(n, transfers.length, open);
  const charges = Array.from(transfers, (transfer, r) => {
    checkOptions(`read transfers[${r}]`, transfer, ["from", "to", "charge"]);
    return checkNumber(ACTION, `transfers[${r}].charge`, transfer.charge ?? 0);
  });
  return { from: readStates(transfers, "from", n), to: readStates(transfers, "to", n), charges };
}

function readTarget(target: ArrayInput | Operator, levels: readonly number[], n: number, open: boolean): Wanted {
  const d = levels.length, rows = levelsOf(target);
  if (rows !== d) {
    const advice = d === n && rows < n ? ". Give its levels as subspace" : d < n ? ", like subspace" : "";
    throw new TypeError(`Cannot ${ACTION}: target is ${rows}×${rows}, but must be ${d}×${d}${advice}`);
  }
  checkStates(n, d, open);
  const given = isOperator(target)
    ? complexMatrixOf(target)
    : toDense(target, "target", { action: ACTION, shape: [d, d], complex: true });
  const defect = gramDefect(given);
  const worst = largestMagnitude(defect.data);
  if (!(worst <= SLACK)) {
    throw new RangeError(`Cannot ${ACTION}: target is not unitary, for an entry of U†U − I is ${worst.toPrecision(3)}`);
  }
  const from = zeros([n, d], true);
  levels.forEach((level, r) => from.data[level * d + r] = 1);
  // One Newton step towards the nearest unitary matrix, lest a target of eight digits put a floor under the cost.
  const to = denseProduct(from, denseSum(given, denseProduct(given, defect), -0.5));
  return { from, to, charges: Array(d).fill(0) };
}

function readForbidden(given: ControlProblemSpec["forbidden"], n: number): ControlProblem["forbidden"] {
  if (given === undefined) return undefined;
  if (Array.isArray(given)) {
    throw new TypeError(`Cannot ${ACTION}: forbidden is a list, but must be { levels, weight }`);
  }
  checkOptions("read forbidden", given, ["levels", "weight"]);
  const weight = checkNonNegative(ACTION, "forbidden.weight", given.weight ?? 1);
  return { levels: readLevels("forbidden.levels", given.levels, n), weight };
}

/**
 * Your own control problem: a unitary to realise, or states to transfer, under H(t) = A + Σ dₖ(t)Bₖ.
 *
 * The cost J of R transfers is (R − |Σz|)/2, where z = ⟨to|U|from⟩·exp(−i·charge·θ) for each. With a fixed global phase
 * it is (R − Re Σz)/2. With `jumps`, the sum of ⟨to_r|E(|from_r⟩⟨from_s|)|to_s⟩ over all r and s takes the place of
 * |Σz|², where E is the channel. Each variant has its own global phase.
 *
 * A problem has n ≤ 65,536 levels and R ≤ 256 transfers. The product n·R is at most 2¹⁸, and with jumps so is
 * n²·R(R + 1)/2. A matrix-free operator may have 1024 levels.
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
  const known = "A drives B target subspace transfers globalPhase variants jumps forbidden";
  checkOptions(ACTION, options, known.split(" "));
  const { target, transfers, subspace, drives, globalPhase } = options, n = levelsOf(options.A);
  if ((target === undefined) === (transfers === undefined)) {
    throw new TypeError(`Cannot ${ACTION}: give either a unitary \`target\` or a list of \`transfers\``);
  }
  if (target === undefined && subspace !== undefined) {
    throw new TypeError(`Cannot ${ACTION}: subspace says where a target acts, but there are transfers in its place`);
  }
  if (n < 1 || n > MAX_LEVELS) {
    throw new RangeError(
      `Cannot ${ACTION}: the generators have ${n} rows, but may have 1 to ${MAX_LEVELS}. ` +
        "Restrict them to the states that the pulse can reach",
    );
  }
  const hamiltonians = readVariants(options, n), jumps = readJumps(options.jumps, n), open = jumps !== undefined;
  if (open && globalPhase === "fixed") {
    throw new TypeError(`Cannot ${ACTION}: globalPhase is "fixed", but with jumps there is no global phase`);
  }
  const levels = subspace === undefined ? Array.from({ length: n }, (_, i) => i) : readLevels("subspace", subspace, n);
  const wanted = target === undefined ? readTransfers(transfers!, n, open) : readTarget(target, levels, n, open);
  // A target with nothing but the one drive B is the problem of the paper, whose columns count as plain transfers.
  const isGate = target !== undefined && (drives ?? subspace ?? options.jumps) !== undefined;
  return problemOf(ACTION, {
    variants: hamiltonians.map((generators) => [{ generators, ...wanted }]),
    subspace: isGate ? levels : undefined,
    jumps,
    forbidden: readForbidden(options.forbidden, n),
    globalPhase,
    gentle: drives !== undefined || n > MOST_DENSE,
  });
}
