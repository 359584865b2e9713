import { checkNumber, describeValue } from "../array/checks.ts";
import { type Dense, describeShape, doublesOf, toView } from "../array/dense.ts";
import { isComplexInput, shapeOf, toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray } from "../array/types.ts";
import { checkSignalsCover } from "./sampled_signal.ts";
import { PROBLEM_SUMMARY } from "../core/summary.ts";
import type { Definition, Description } from "../core/contracts.ts";

/** A span as users write it: `[first, last]`. */
export type Span = readonly number[];

/** Returns a copy of `span` if it is two finite times. If it is `open`, the last may be infinite. */
export function checkSpan(action: string, span: Span, open = false): [number, number] {
  if (typeof span !== "object" || span?.length !== 2) {
    throw new TypeError(`Cannot ${action}: span is ${describeValue(span)}, but must be two times, as in [0, 10]`);
  }
  checkNumber(action, "span[0]", span[0]);
  if (open && (span[1] === Infinity || span[1] === -Infinity)) return [span[0], span[1]];
  checkNumber(action, "span[1]", span[1]);
  checkNumber(action, "the length of span", span[1] - span[0]);
  return [span[0], span[1]];
}

/** The most doubles in a state, 512 MiB. Even the leanest method holds several in its 4 GiB of workspace. */
const MAX_STATE = 2 ** 26;

/** Refuses a state that no solve could hold. */
export function checkStateSize(action: string, shape: readonly number[], complex: boolean): void {
  if (doublesOf({ shape, complex }) <= MAX_STATE) return;
  throw new RangeError(
    `Cannot ${action}: the state is ${
      describeShape(shape)
    }, but the limit is 512 MiB, which is 25 qubits, or 12 in a ` +
      "density matrix. Use a symmetry sector or a coarser grid",
  );
}

/** The members of a problem that follow from its coefficients, of which some may be absent. */
export function listing(
  ...list: (Description | undefined)[]
): { coefficients: readonly Description[]; stops: readonly number[]; autonomous: boolean } {
  const coefficients = list.filter((coefficient) => coefficient !== undefined);
  const stops = coefficients.length === 1 ? coefficients[0].stops : coefficients.flatMap(({ stops }) => stops);
  return { coefficients, stops, autonomous: !coefficients.some(({ dependsOn }) => dependsOn.t) };
}

/** The checked members that every problem has. `complex: true` makes a real `y0` complex. */
export function problemBasics<State extends NumericArray>(
  kind: string,
  spec: { y0: unknown; span: Span; definition?: Definition },
  complex?: boolean,
): { kind: string; span: [number, number]; y0: State; start: Dense; definition?: Definition } {
  const action = `build ${kind}`;
  checkStateSize(action, shapeOf(spec.y0), complex ?? isComplexInput(spec.y0));
  const start = toDense(spec.y0 as ArrayInput, "y0", { action, complex });
  if (start.data.length === 0) throw new TypeError(`Cannot ${action}: y0 is empty, but needs at least one entry`);
  const span = checkSpan(action, spec.span, true);
  checkSignalsCover(action, spec, span);
  return { ...PROBLEM_SUMMARY, kind, span, y0: toView<State>(start), start, definition: spec.definition };
}
