/** A part of a split equation that the user gives by its flow. */
import { checkChoice, checkFunction, checkOptions } from "../array/checks.ts";
import { type Dense, toView } from "../array/dense.ts";
import type { ArrayInput, Complex, ComplexArray, InputFor, NumericArray } from "../array/types.ts";
import { Callback, type Layout, type StateFunction } from "../solve/callback.ts";
import type { Context } from "../solve/context.ts";
import type { Part, PartTraits } from "./contracts.ts";

/** The state that a part reaches from `y` at time `t` after the time `h`, which may be negative. */
export type Flow<State extends NumericArray> = (t: number, h: number, y: State, out: State) => InputFor<State> | void;

/** A part with its flow, and what else is known of it. Each function returns its value, or fills the zeroed `out`. */
export interface FlowPart<State extends NumericArray> {
  /** The flow over a real substep. It may be left out if `complexFlow` is given. */
  readonly flow?: Flow<State>;
  /** The flow continued to complex times and states, for complex schemes. Write y² in it, never |y|². */
  readonly complexFlow?: (t: Complex, h: Complex, y: ComplexArray, out: ComplexArray) => ArrayInput | void;
  /** The part's right-hand side F(t, y), for the defect. */
  readonly field?: StateFunction<State>;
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

/** A checked part, from which each solve makes its own `Part`. */
export interface PartSource {
  readonly traits: PartTraits;
  /** Whether its flow decays so fast that a default method should take no negative substeps. */
  isStiff?(): boolean;
  /** Its flow holds time frozen, so another part must carry it. */
  readonly frozen?: boolean;
  readonly stops?: readonly number[];
  bind(context: Context, complex: boolean): Part;
}

type UserFunction = (...args: never[]) => unknown;
type StateCall = (t: number, y: never, out: never) => unknown;

const FUNCTIONS = ["flow", "complexFlow", "field", "derivative", "modifiedFlow"] as const;
const FLAGS = ["diffusive", "linear", "autonomous", "exact"] as const;

/** Binds `call`, which hands (t, y, out) to `user` together with `extra` more arguments. */
function callback(context: Context, name: string, state: Layout, user: UserFunction, extra: number, call: StateCall) {
  // A callback tells by the number of parameters whether `out` is filled.
  Object.defineProperty(call, "length", { value: Math.max(0, user.length - extra) });
  return new Callback(context, name, call, state, state);
}

function bindRealFlow(flow: Flow<NumericArray>, name: string, state: Layout, context: Context): Part["flow"] {
  let h = 0;
  const call = callback(context, name, state, flow, 1, (t, y, out) => flow(t, h, y, out));
  return (y, t, dt) => {
    h = dt;
    y.set(call.atState(t, y));
  };
}

function bindComplexFlow(
  part: FlowPart<NumericArray>,
  name: string,
  { shape }: Layout,
  context: Context,
): Part["flow"] {
  const flow = part.complexFlow!, time = { re: 0, im: 0 }, h = { re: 0, im: 0 };
  const call = callback(context, name, { shape, complex: true }, flow, 1, (t, y, out) => {
    time.re = t;
    return flow(time, h, y, out);
  });
  return (y, t, dt, dtImag, tImag) => {
    time.im = tImag;
    h.re = dt;
    h.im = dtImag;
    y.set(call.atState(t, y));
  };
}

function bindFlow(part: FlowPart<NumericArray>, name: string, start: Dense, context: Context, complex: boolean) {
  const real = part.flow && complex === start.complex ? bindRealFlow(part.flow, name, start, context) : undefined;
  if (!part.complexFlow || (real && !complex)) return real!;
  const general = bindComplexFlow(part, `${name}.complexFlow`, start, context);
  const widened = complex ? undefined : context.workspace.floats(2 * start.data.length);
  const flow: Part["flow"] = (y, t, dt, dtImag, tImag) => {
    if (real && dtImag === 0 && tImag === 0) return real(y, t, dt, 0, 0);
    if (!widened) return general(y, t, dt, dtImag, tImag);
    widened.fill(0, y.length).set(y);
    general(widened, t, dt, 0, 0);
    for (let i = 0; i < y.length; i++) y[i] = widened[i];
  };
  return flow;
}

function bindExtras(part: FlowPart<NumericArray>, name: string, start: Dense, context: Context): Partial<Part> {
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
  checkOptions(action, given, [...FUNCTIONS, ...FLAGS]);
  const part = { ...given }, { diffusive, autonomous, exact, linear } = part;
  for (const key of FUNCTIONS) if (part[key] !== undefined) checkFunction(action, `${name}.${key}`, part[key]);
  for (const key of FLAGS) checkChoice(action, `${name}.${key}`, part[key] ?? false, [false, true]);
  if (!part.flow && !part.complexFlow) {
    throw new TypeError(`Cannot ${action}: ${name} has no flow. Give it one, as in { flow: (t, h, y) => … }`);
  }
  return {
    traits: { name, diffusive, autonomous, exact, realSubsteps: !part.complexFlow, complexNeeds: "a complexFlow" },
    bind: (context, complex) => ({
      flow: bindFlow(part, name, start, context, complex),
      linear,
      ...(complex === start.complex ? bindExtras(part, name, start, context) : {}),
    }),
  };
}
