/** A part of a split equation that the user gives by its flow. */
import { checkFlag, checkFunction, checkInteger, checkOptions } from "../array/checks.ts";
import { type Dense, sizeOf } from "../array/dense.ts";
import type { ArrayInput, Complex, ComplexArray, InputFor, NumericArray } from "../array/types.ts";
import type { StateFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import type { BoundPart, PartTraits } from "./methods/contracts.ts";
import { type ComplexTimeField, fieldFlow } from "./field_flow.ts";
import type { Layout, Signature } from "../model/user_function.ts";
import { bindCounted, type Coefficient, readCoefficient, readOptional } from "../model/coefficient.ts";
import type { Description } from "../core/contracts.ts";
import type { FormulaOf, PlainState, StateFormula, Untyped } from "../model/formula.ts";
import { deferred, directionalOf, partialOf } from "../model/derivatives.ts";

/** The state that a part reaches from `y` at time `t` after the time `h`, which may be negative. */
export type Flow<State extends NumericArray> = (t: number, h: number, y: State, out: State) => InputFor<State> | void;

/**
 * A part with its flow, and what else is known of it. Each function returns its value, or fills the zeroed `out`. A
 * part that has a field but no flow is integrated by the classical Runge-Kutta method, which limits the order to 4.
 */
export interface FlowPart<State extends NumericArray, Y = never, P = undefined> {
  /** The flow over a real substep. It may be left out if `complexFlow` or a field is given. */
  readonly flow?:
    | Flow<State>
    | FormulaOf<[t: number, h: number, y: PlainState<Y>], P, ArrayInput>;
  /** The flow continued to complex times and states, for complex schemes. Write y² in it, never |y|². */
  readonly complexFlow?:
    | ((t: Complex, h: Complex, y: ComplexArray, out: ComplexArray) => ArrayInput | void)
    | FormulaOf<[t: Complex, h: Complex, y: Untyped], P, ArrayInput>;
  /** The part's right-hand side F(t, y). The defect needs it. */
  readonly field?: StateFunction<State> | StateFormula<Y, P>;
  /** The right-hand side continued to complex times and states, for complex schemes on a part without a flow. */
  readonly complexField?:
    | ((t: Complex, y: ComplexArray, out: ComplexArray) => ArrayInput | void)
    | FormulaOf<[t: Complex, y: Untyped], P, ArrayInput>;
  /** The Runge-Kutta steps in each substep of a part without a flow. Default 1. */
  readonly steps?: number;
  /** The derivative of the flow at `y` in the direction `d`, for the defect. By default it comes from differences. */
  readonly derivative?:
    | ((t: number, h: number, y: State, d: State, out: State) => InputFor<State> | void)
    | FormulaOf<[t: number, h: number, y: PlainState<Y>, d: PlainState<Y>], P, ArrayInput>;
  /** For "Mod": the flow over unit time of h·F + weight·G, where G is [B, [B, A]] for matrices and this part is B. */
  readonly modifiedFlow?:
    | ((t: number, h: number, weight: number, y: State, out: State) => InputFor<State> | void)
    | FormulaOf<[t: number, h: number, weight: number, y: PlainState<Y>], P, ArrayInput>;
  /** The flow cannot run backwards, so schemes with negative substeps are refused. */
  readonly diffusive?: boolean;
  /** The flow is linear in `y`, and serves as its own derivative. */
  readonly linear?: boolean;
  /** The part does not depend on time, which saves the defect four flows. */
  readonly autonomous?: boolean;
  /** The flow is exact, not a step of some method, so the half steps of neighbouring steps may be merged. */
  readonly exact?: boolean;
}

/** A checked part, from which each solve makes its own `BoundPart`. */
export interface PartSource {
  readonly traits: PartTraits;
  /** Whether its flow decays so fast that a default method should take no negative substeps. */
  isStiff?(): boolean;
  /** Its flow holds time frozen, so another part must carry it. */
  readonly frozen?: boolean;
  /** The coefficient that shows how it depends on time. */
  readonly coefficient?: Description;
  /** If it is diagonal in Fourier space: the grid's shape, the planar complex rates, and each field's equilibrium. */
  readonly modes?: { shape: readonly number[]; symbol: Float64Array; levels: Float64Array };
  /** `frozen` tells that another part carries time. */
  bind(context: Context, complex: boolean, frozen?: boolean): BoundPart;
}

const FUNCTIONS = ["flow", "complexFlow", "field", "complexField", "derivative", "modifiedFlow"] as const;
const FLAGS = ["diffusive", "linear", "autonomous", "exact"] as const;

/** The functions of a part, checked. */
type Functions = Partial<Record<typeof FUNCTIONS[number], Coefficient>>;

function readFunctions(part: FlowPart<NumericArray>, name: string, y: Dense): Functions {
  const t = "number", h = "number", z = { shape: y.shape, complex: true }, time = "complex";
  const read = (key: keyof Functions, signature: Signature) =>
    readOptional(part[key], key === "flow" ? name : `${name}.${key}`, signature.y as Layout, signature);
  return {
    flow: read("flow", { t, h, y }),
    field: read("field", { t, y }),
    derivative: read("derivative", { t, h, y, d: y }),
    modifiedFlow: read("modifiedFlow", { t, h, weight: "number", y }),
    complexFlow: read("complexFlow", { time, h: "complex", y: z }),
    complexField: read("complexField", { time, y: z }),
  };
}

/** What binding a part needs. */
interface Binding extends Functions {
  readonly start: Dense;
  readonly context: Context;
  /** The flow of a field, by Runge-Kutta steps. */
  integrate(field: ComplexTimeField, length: number): BoundPart["flow"];
}

/** The flow for real substeps, on states like the problem's own. */
function bindRealFlow({ flow, complexFlow, field, start, context, integrate }: Binding): BoundPart["flow"] | undefined {
  if (!flow) return field && !complexFlow ? integrate(field.bind(context), start.data.length) : undefined;
  const call = flow.bind(context);
  return (y, t, dt) => call(y, t, y, dt);
}

/** The flow for any substep, on complex states. */
function bindComplexFlow(binding: Binding): BoundPart["flow"] | undefined {
  const { complexFlow, complexField, start, context, integrate } = binding;
  const call = (complexFlow ?? complexField)?.bind(context), time = { re: 0, im: 0 }, h = { re: 0, im: 0 };
  if (!call) return undefined;
  const evaluate: ComplexTimeField = (out, t, y, tImag) => {
    time.re = context.inside(t), time.im = tImag;
    call(out, t, y, time, h);
  };
  if (!complexFlow) return integrate(evaluate, 2 * sizeOf(start.shape));
  return (y, t, dt, dtImag, tImag) => {
    h.re = dt, h.im = dtImag;
    evaluate(y, t, y, tImag);
  };
}

function bindFlow(binding: Binding, complex: boolean): BoundPart["flow"] {
  const { start, context } = binding, real = complex === start.complex ? bindRealFlow(binding) : undefined;
  const general = real && !complex ? undefined : bindComplexFlow(binding);
  if (!general) return real!;
  const widened = complex ? undefined : context.workspace.floats(2 * start.data.length);
  return (y, t, dt, dtImag, tImag) => {
    if (real && dtImag === 0 && tImag === 0) return real(y, t, dt, 0, 0);
    if (!widened) return general(y, t, dt, dtImag, tImag);
    widened.fill(0, y.length).set(y);
    general(widened, t, dt, 0, 0);
    for (let i = 0; i < y.length; i++) y[i] = widened[i];
  };
}

/** The derivatives of a flow that is a formula: in a direction, and by the time at which it starts. */
function derivativesOf(flow: Coefficient | undefined) {
  const { name, call, signature } = flow?.source ?? {};
  const read = (extra: Signature) => (given: unknown) =>
    readCoefficient(given, name!, flow!.layout, { ...signature, ...extra });
  return {
    inState: deferred(directionalOf(call, 2), read({ d: flow?.layout! })),
    inTime: deferred(partialOf(call), read({})),
  };
}

function bindExtras(functions: Functions, context: Context): Partial<BoundPart> {
  const { inState, inTime } = derivativesOf(functions.flow);
  const derivative = (functions.derivative ?? inState)?.bind(context);
  const modifiedFlow = functions.modifiedFlow?.bind(context);
  return {
    field: functions.field && bindCounted(functions.field, context),
    timeDerivative: inTime?.bind(context) as BoundPart["timeDerivative"],
    derivative: derivative && ((d, y, t, dt) => derivative(d, t, y, dt, d)),
    modifiedFlow: modifiedFlow && ((y, t, dt, weight) => modifiedFlow(y, t, y, dt, weight)),
  };
}

/** Checks a part that is given by functions. */
export function readFlowPart(action: string, name: string, part: FlowPart<NumericArray>, start: Dense): PartSource {
  checkOptions(action, part, [...FUNCTIONS, ...FLAGS, "steps"]);
  const { diffusive, exact, linear, steps = 1 } = part;
  for (const key of FUNCTIONS) if (part[key] !== undefined) checkFunction(action, `${name}.${key}`, part[key]);
  for (const key of FLAGS) checkFlag(action, `${name}.${key}`, part[key] ?? false);
  const hasFlow = Boolean(part.flow ?? part.complexFlow), realSubsteps = !part.complexFlow && !part.complexField;
  if (!hasFlow && !part.field && !part.complexField) {
    throw new TypeError(
      `Cannot ${action}: ${name} has no flow. Give it one, as in { flow: (t, h, y) => … }, or a field`,
    );
  }
  if (part.steps !== undefined) checkInteger(action, `${name}.steps`, part.steps, 1, 1e6);
  if (hasFlow ? part.steps !== undefined : exact) {
    throw new TypeError(
      `Cannot ${action}: ${name} ${hasFlow ? "has a flow, so it takes no `steps`" : "has no flow, so it is not exact"}`,
    );
  }
  const approximate = !hasFlow || (!part.complexFlow && Boolean(part.complexField));
  const complexNeeds = hasFlow ? "a complexFlow" : "a complexField";
  const functions = readFunctions(part, name, start), shown = functions.field ?? functions.flow;
  const all = Object.values(functions).filter((one) => one !== undefined), stops = all.flatMap(({ stops }) => stops);
  const autonomous = part.autonomous ?? (all.some(({ dependsOn }) => dependsOn.t) ? undefined : true);
  return {
    traits: { name, diffusive, autonomous, exact, approximate, realSubsteps, complexNeeds },
    coefficient: {
      name,
      dependsOn: { t: !autonomous, y: true },
      stops,
      probe: shown?.probe,
      switched: (hasFlow ? functions.flow : functions.field)?.switched,
    },
    bind(context, complex, frozen = false) {
      const integrate: Binding["integrate"] = (field, length) => fieldFlow(field, steps, frozen, length, context);
      const flow = bindFlow({ ...functions, start, context, integrate }, complex);
      return { flow, linear, ...(complex === start.complex ? bindExtras(functions, context) : {}) };
    },
  };
}
