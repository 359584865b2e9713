/** A part of a split equation that the user gives by its flow. */
import { checkFlag, checkFunction, checkInteger, checkOptions } from "../array/checks.ts";
import { type Dense, sizeOf, toView } from "../array/dense.ts";
import { parameterCount } from "../array/filling.ts";
import type { ArrayInput, Complex, ComplexArray, InputFor, NumericArray } from "../array/types.ts";
import { Callback, type Layout, type StateFunction, stopsOf } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import type { BoundPart, PartTraits } from "./methods/contracts.ts";
import { type ComplexTimeField, fieldFlow } from "./field_flow.ts";

/** The state that a part reaches from `y` at time `t` after the time `h`, which may be negative. */
export type Flow<State extends NumericArray> = (t: number, h: number, y: State, out: State) => InputFor<State> | void;

/**
 * A part with its flow, and what else is known of it. Each function returns its value, or fills the zeroed `out`. A
 * part that has a field but no flow is integrated by the classical Runge-Kutta method, which limits the order to 4.
 */
export interface FlowPart<State extends NumericArray> {
  /** The flow over a real substep. It may be left out if `complexFlow` or a field is given. */
  readonly flow?: Flow<State>;
  /** The flow continued to complex times and states, for complex schemes. Write y² in it, never |y|². */
  readonly complexFlow?: (t: Complex, h: Complex, y: ComplexArray, out: ComplexArray) => ArrayInput | void;
  /** The part's right-hand side F(t, y). The defect needs it. */
  readonly field?: StateFunction<State>;
  /** The right-hand side continued to complex times and states, for complex schemes on a part without a flow. */
  readonly complexField?: (t: Complex, y: ComplexArray, out: ComplexArray) => ArrayInput | void;
  /** The Runge-Kutta steps in each substep of a part without a flow. Default 1. */
  readonly steps?: number;
  /** The derivative of the flow at `y` in the direction `d`, for the defect. By default it comes from differences. */
  readonly derivative?: (t: number, h: number, y: State, d: State, out: State) => InputFor<State> | void;
  /** For "Mod": the flow over unit time of h·F + weight·G, where G is [B, [B, A]] for matrices and this part is B. */
  readonly modifiedFlow?: (t: number, h: number, weight: number, y: State, out: State) => InputFor<State> | void;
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
  readonly stops?: readonly number[];
  /** `frozen` tells that another part carries time. */
  bind(context: Context, complex: boolean, frozen?: boolean): BoundPart;
}

type UserFunction = (...args: never[]) => unknown;
type StateCall = (t: number, y: never, out: never) => unknown;

const FUNCTIONS = ["flow", "complexFlow", "field", "complexField", "derivative", "modifiedFlow"] as const;
const FLAGS = ["diffusive", "linear", "autonomous", "exact"] as const;

/** Binds `call`, which hands (t, y, out) to `user` together with `extra` more arguments. */
function callback(context: Context, name: string, state: Layout, user: UserFunction, extra: number, call: StateCall) {
  // A callback tells by the number of parameters whether `out` is filled.
  Object.defineProperty(call, "length", { value: parameterCount(user) && Math.max(1, user.length - extra) });
  return new Callback(context, name, call, state, state);
}

/** What binding a part needs. */
interface Binding {
  readonly part: FlowPart<NumericArray>;
  readonly name: string;
  readonly start: Dense;
  readonly context: Context;
  readonly frozen: boolean;
}

function integrate(field: ComplexTimeField, { part, context, frozen }: Binding, length: number): BoundPart["flow"] {
  const counted: ComplexTimeField = (t, tImag, y) => {
    context.stats.evaluations++;
    return field(t, tImag, y);
  };
  return fieldFlow(counted, part.steps ?? 1, frozen, length, context.workspace);
}

/** The flow for real substeps, on states like the problem's own. */
function bindRealFlow(binding: Binding): BoundPart["flow"] | undefined {
  const { part: { flow, complexFlow, field }, name, start, context } = binding;
  if (!flow) {
    if (complexFlow || !field) return undefined;
    const call = new Callback(context, `${name}.field`, field, start, start);
    return integrate((t, _, y) => call.atState(t, y), binding, start.data.length);
  }
  let h = 0;
  const call = callback(context, name, start, flow, 1, (t, y, out) => flow(t, h, y, out));
  return (y, t, dt) => {
    h = dt;
    y.set(call.atState(t, y));
  };
}

/** The flow for any substep, on complex states. */
function bindComplexFlow(binding: Binding): BoundPart["flow"] | undefined {
  const { part: { complexFlow, complexField }, name, start: { shape }, context } = binding;
  const state = { shape, complex: true }, time = { re: 0, im: 0 }, h = { re: 0, im: 0 };
  const at = (t: number) => (time.re = t, time);
  if (!complexFlow) {
    if (!complexField) return undefined;
    const call = callback(
      context,
      `${name}.complexField`,
      state,
      complexField,
      0,
      (t, y, out) => complexField(at(t), y, out),
    );
    return integrate((t, tImag, y) => (time.im = tImag, call.atState(t, y)), binding, 2 * sizeOf(shape));
  }
  const call = callback(
    context,
    `${name}.complexFlow`,
    state,
    complexFlow,
    1,
    (t, y, out) => complexFlow(at(t), h, y, out),
  );
  return (y, t, dt, dtImag, tImag) => {
    time.im = tImag;
    h.re = dt;
    h.im = dtImag;
    y.set(call.atState(t, y));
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

function bindExtras(part: FlowPart<NumericArray>, name: string, start: Dense, context: Context): Partial<BoundPart> {
  const { field, derivative, modifiedFlow } = part;
  let h = 0, weight = 0;
  const direction = { ...start, data: context.workspace.floats(derivative ? start.data.length : 0) };
  const d = derivative && toView(direction);
  const fieldCall = field && new Callback(context, `${name}.field`, field, start, start);
  const derivativeCall = derivative &&
    callback(context, `${name}.derivative`, start, derivative, 2, (t, y, out) => derivative(t, h, y, d!, out));
  const modifiedCall = modifiedFlow &&
    callback(
      context,
      `${name}.modifiedFlow`,
      start,
      modifiedFlow,
      2,
      (t, y, out) => modifiedFlow(t, h, weight, y, out),
    );
  return {
    field: fieldCall && ((out, t, y) => {
      context.stats.evaluations++;
      out.set(fieldCall.atState(t, y));
    }),
    derivative: derivativeCall && ((vector, y, t, dt) => {
      h = dt;
      direction.data.set(vector);
      vector.set(derivativeCall.atState(t, y));
    }),
    modifiedFlow: modifiedCall && ((y, t, dt, commutator) => {
      h = dt;
      weight = commutator;
      y.set(modifiedCall.atState(t, y));
    }),
  };
}

/** Checks a part that is given by functions. */
export function readFlowPart(action: string, name: string, given: FlowPart<NumericArray>, start: Dense): PartSource {
  checkOptions(action, given, [...FUNCTIONS, ...FLAGS, "steps"]);
  const part = { ...given }, { diffusive, autonomous, exact, linear } = part;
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
  return {
    traits: { name, diffusive, autonomous, exact, approximate, realSubsteps, complexNeeds },
    stops: FUNCTIONS.flatMap((key) => stopsOf(part[key])),
    bind: (context, complex, frozen = false) => ({
      flow: bindFlow({ part, name, start, context, frozen }, complex),
      linear,
      ...(complex === start.complex ? bindExtras(part, name, start, context) : {}),
    }),
  };
}
