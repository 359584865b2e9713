import { checkArguments } from "../array/arguments.ts";
import { checkInteger, describeValue } from "../array/checks.ts";
import type { Dense } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, NumericArray, RealInput } from "../array/types.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import type { Context } from "../core/context.ts";
import type { Definition, Field, FieldProblem } from "../core/contracts.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { SplitLayout, SplitProblem } from "./methods/contracts.ts";
import { type FlowPart, type PartSource, readFlowPart } from "./flow_part.ts";
import { isLinearPart, type LinearPart, readLinearParts } from "./linear_part.ts";
import { defaultSplitting } from "./defaults.ts";
import type { ParameterValues, Parametric, Start } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";

/** One part of a split equation: its flow, its flow with more facts, or the matrix A of a linear part y' = Ay. */
export type SplitPart<State extends NumericArray, Y = never, P = undefined> =
  | NonNullable<FlowPart<State, Y, P>["flow"]>
  | FlowPart<State, Y, P>
  | LinearPart<State, P>
  | ReadyPart;

/** A part that the library has made, such as a `fourierPart`. */
export interface ReadyPart {
  /** @internal Checks the part against the initial state. */
  sourceFor(action: string, name: string, start: Dense): PartSource;
  /** @internal How a user built it. */
  readonly definition?: Definition;
}

/** The options of {@link splitOde}. */
export interface SplitOdeSpec<Y extends ArrayInput, P = undefined> extends Parametric<P> {
  /** Two or more parts, whose right-hand sides sum to that of the equation. */
  readonly parts: readonly SplitPart<ArrayOf<NoInfer<Y>>, Y, P>[];
  /** The initial state, of any shape. */
  readonly y0: Start<Y, P>;
  /** The first and the last time. */
  readonly span: Span;
  /**
   * The index of the one part along whose flow time advances. The flows of all others must then hold `t` frozen. By
   * default every flow runs from t to t + h.
   */
  readonly clock?: number;
}

/** What {@link splitOde} builds. Runge-Kutta methods accept it if every part has a vector field. */
export interface SplitOde<State extends NumericArray = NumericArray> extends SplitProblem<State>, FieldProblem<State> {}

const ACTION = "build splitOde";

function readParts(parts: readonly SplitPart<NumericArray>[], start: Dense, span: Span): PartSource[] {
  if (!Array.isArray(parts) || parts.length < 2) {
    const actual = Array.isArray(parts) ? `has length ${parts.length}` : `is ${describeValue(parts)}`;
    throw new TypeError(`Cannot ${ACTION}: parts ${actual}, but must list two or more flows or matrices`);
  }
  const linear = readLinearParts(ACTION, parts, start, span);
  return Array.from(parts, (part, k) => {
    if (isLinearPart(part)) return linear[k]!;
    const name = `parts[${k}]`;
    if (typeof part === "object" && part !== null && "sourceFor" in part) return part.sourceFor(ACTION, name, start);
    return readFlowPart(
      ACTION,
      name,
      typeof part === "function" ? { flow: part } : part as FlowPart<NumericArray>,
      start,
    );
  });
}

/** The part that carries time. Frozen matrices need one, and get the first autonomous part if no flow could object. */
function findClock(sources: readonly PartSource[], clock: number | undefined): number | undefined {
  if (clock !== undefined) checkInteger(ACTION, "clock", clock, 0, sources.length - 1);
  const frozen = sources.find(({ frozen }) => frozen);
  if (!frozen) return clock;
  if (clock === undefined && sources.every(({ frozen, traits }) => frozen || traits.autonomous)) {
    clock = sources.findIndex(({ frozen }) => !frozen);
  }
  if (clock !== undefined && clock >= 0 && !sources[clock].frozen) return clock;
  throw new TypeError(
    `Cannot ${ACTION}: the matrix of ${frozen.traits.name} depends on time, so it is frozen and another part must ` +
      "carry time. Set `clock` to the index of a flow or of a constant matrix, or sum the matrices in a linearOde()",
  );
}

function sumOfFields(sources: readonly PartSource[], start: Dense, context: Context): Field {
  const fields = sources.map((source) => {
    const { field } = source.bind(context, start.complex);
    if (field) return field;
    throw new TypeError(`Cannot solve: ${source.traits.name} has no \`field\`. Give it one, or use splitting()`);
  });
  const term = context.workspace.floats(start.data.length);
  return (out, t, y) => {
    fields[0](out, t, y);
    for (let k = 1; k < fields.length; k++) {
      fields[k](term, t, y);
      addScaled(out, 1, 0, term);
    }
  };
}

/**
 * The equation y' = F₀(t, y) + F₁(t, y) + …, given by the flow of each part alone.
 *
 * Adaptive steps default to the scheme "BM 11-6 PRK" if `rtol` is below 1e-5 or a part may depend on time, and
 * otherwise to "Emb 4/3 M/AK", as fixed steps do. If a part is diffusive or a stiff matrix, the default is "PP 3/4 A c"
 * where all parts take complex substeps, and otherwise "Strang".
 *
 * @example
 * ```ts
 * import { solve, splitOde } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // The logistic equation y' = y − y², as growth and competition.
 * const logistic = splitOde({ parts: [[[1]], (_t, h, y) => [y.get(0) / (1 + h * y.get(0))]], y0: [0.5], span: [0, 2] });
 * assert(Math.abs(solve(logistic).final.get(0) - 1 / (1 + Math.exp(-2))) < 1e-8);
 * ```
 */
export function splitOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: SplitOdeSpec<Y, P>,
): SplitOde<ArrayOf<Y>>;
/** The same, for parts whose types were written without those of the start and the parameters. */
export function splitOde<Y extends ArrayInput>(
  spec: Omit<SplitOdeSpec<Y, ParameterValues>, "parts"> & {
    readonly parts:
      readonly (SplitPart<ArrayOf<NoInfer<Y>>> | SplitPart<ArrayOf<NoInfer<Y>>, never, ParameterValues>)[];
  },
): SplitOde<ArrayOf<Y>>;
export function splitOde<Y extends ArrayInput>(spec: SplitOdeSpec<Y, ParameterValues>): SplitOde<ArrayOf<Y>> {
  checkArguments("splitOde", arguments, 1);
  const opened = openSpec("splitOde", splitOde, spec, ["parts", "y0", "span", "clock"]);
  const basics = problemBasics<ArrayOf<Y>>("splitOde", opened), { start, span } = basics;
  const sources = readParts(opened.parts as readonly SplitPart<NumericArray>[], start, span);
  const layout: SplitLayout = { parts: sources.map(({ traits }) => traits), clock: findClock(sources, opened.clock) };
  // A stiff matrix tolerates short negative substeps, but a default method should not rely on that.
  const cautious = ({ traits, isStiff }: PartSource) => isStiff?.() ? { ...traits, diffusive: true } : traits;
  return {
    ...basics,
    layout,
    ...listing(...sources.map(({ coefficient }) => coefficient)),
    split: (context, complex) => sources.map((source, k) => source.bind(context, complex, k !== (layout.clock ?? k))),
    field: (context) => sumOfFields(sources, start, context),
    defaultMethod: (request) => defaultSplitting({ parts: sources.map(cautious) }, request),
  };
}
