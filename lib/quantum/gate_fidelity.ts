/** How near a unitary or a channel comes to a gate. */
import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { asComplex, type Dense, zeros } from "../array/dense.ts";
import type { ArrayInput } from "../array/types.ts";
import { denseDot, denseKron, denseTranspose, gramDefect, mirrorOf } from "../linalg/dense/dense_ops.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { toModerateSquare } from "../linalg/operator/operands.ts";
import { complexMatrixOf, type OperatorInput, toOperator } from "../linalg/operator/operator_use.ts";
import { STATE_SLACK } from "./parts.ts";

const ACTION = "find the gate fidelity";

/** Whether each result of `propagator` is a channel, which its entries do not always tell. */
export const IS_CHANNEL: WeakMap<object, boolean> = new WeakMap();

/** The rows and columns of a complex matrix at these places. */
function block({ shape: [n], data }: Dense, places: readonly number[]): Dense {
  const result = zeros([places.length, places.length], true), plane = places.length ** 2;
  let at = 0;
  for (const i of places) {
    for (const j of places) result.data[plane + at] = data[(n + i) * n + j], result.data[at++] = data[i * n + j];
  }
  return result;
}

function isUnitary(U: Dense): boolean {
  return largestMagnitude(gramDefect(U).data) <= STATE_SLACK;
}

/** Whether a matrix of order n² takes Hermitian matrices to Hermitian ones, as each channel does. */
function keepsSymmetry(S: Dense, n: number): boolean {
  const mirrored = block(S, Array.from({ length: n * n }, (_, at) => mirrorOf(at, n)));
  return S.data.every((value, at) => Math.abs(value - (at < n ** 4 ? 1 : -1) * mirrored.data[at]) <= STATE_SLACK);
}

/** (|Tr M|² + Tr M†M)/(d(d + 1)) for M = target†·U on the subspace. Pedersen, Møller and Mølmer (2007), eq. (3). */
function ofUnitary(U: Dense, target: Dense, levels: readonly number[]): number {
  const M = block(U, levels), { re, im } = denseDot(target, M), d = levels.length;
  return (re * re + im * im + denseDot(M, M).re) / (d * (d + 1));
}

/** The same, summed over the Kraus operators. */
function ofChannel(S: Dense, n: number, target: Dense, levels: readonly number[]): number {
  const M = block(S, levels.flatMap((i) => levels.map((j) => i * n + j))), d = levels.length;
  const conjugate = denseTranspose(denseTranspose(target, true));
  const overlap = denseDot(denseKron(target, conjugate), M).re;
  let kept = 0;
  for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) kept += M.data[i * (d + 1) * d * d + j * (d + 1)];
  return (overlap + kept) / (d * (d + 1));
}

/**
 * The fidelity of a unitary or a channel with a target gate, averaged over all pure states of the subspace. What leaks
 * out of the subspace counts as error, and a global phase does not. `subspace` lists the levels on which the target acts,
 * in the order of its rows, by default all. `channel` says whether the matrix is a channel. It is needed only for one that
 * could be read either way, and an error says so.
 *
 * The formula is that of Pedersen, Møller and Mølmer (2007).
 *
 * @example
 * ```ts
 * import { gateFidelity, propagator } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const X = [[0, 1], [1, 0]];
 * assert(Math.abs(gateFidelity(propagator({ H: X, span: [0, Math.PI / 2] }), X) - 1) < 1e-14);
 * ```
 */
export function gateFidelity(
  propagator: OperatorInput,
  target: OperatorInput,
  options: { readonly subspace?: readonly number[]; readonly channel?: boolean } = {},
): number {
  checkArguments("gateFidelity", arguments, 3);
  checkOptions(ACTION, options, ["subspace", "channel"]);
  const S = asComplex(toModerateSquare(propagator as ArrayInput, { action: ACTION })), [size] = S.shape;
  const gate = complexMatrixOf(toOperator(target, "the target", ACTION)), [d] = gate.shape;
  if (!isUnitary(gate)) throw new RangeError(`Cannot ${ACTION}: the target is not unitary`);
  const { subspace } = options, levels = subspace ?? Array.from({ length: d }, (_, k) => k), n = Math.sqrt(size);
  if (!Array.isArray(levels) || levels.length !== d || new Set(levels).size < d) {
    throw new TypeError(`Cannot ${ACTION}: subspace is ${describeValue(levels)}, but must list ${d} different levels`);
  }
  const known = options.channel === undefined
    ? IS_CHANNEL.get(propagator as object)
    : checkFlag(ACTION, "channel", options.channel);
  levels.forEach((level, k) => subspace && checkInteger(ACTION, `subspace[${k}]`, level, 0, size - 1));
  const fits = (count: number) => subspace ? levels.every((level) => level < count) : count === d;
  const unitary = known !== true && fits(size);
  const channel = known !== false && Number.isInteger(n) && fits(n) && (!unitary || keepsSymmetry(S, n));
  if (!unitary && !channel) {
    throw new TypeError(
      `Cannot ${ACTION}: the propagator is ${known ? `a channel of ${n} levels` : `${size}×${size}`}, but ` +
        (subspace ? `subspace is [${levels.join(", ")}]` : `the target is ${d}×${d}. Give its levels as subspace`),
    );
  }
  if (!channel) return ofUnitary(S, gate, levels);
  const value = ofChannel(S, n, gate, levels);
  if (!unitary || !isUnitary(S) || Math.abs(value - ofUnitary(S, gate, levels)) < 1e-14) return value;
  throw new TypeError(
    `Cannot ${ACTION}: the matrix may be a unitary of ${size} levels or a channel of ${n}. Give channel: true or false`,
  );
}
