import { checkArguments } from "../array/arguments.ts";
import { describeValue } from "../array/checks.ts";
import { describeShape, sizeOf } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import type { Program } from "../formula/graph/program.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { bindCounted, type Coefficient, readCoefficient, type Sampler } from "../model/coefficient.ts";
import { bindProgram } from "../model/compiled_coefficient.ts";
import { openSpec } from "../model/definition.ts";
import type { Formula, ParameterValues, Parametric, PlainParameters, Start } from "../model/formula.ts";
import { type Placed, placedOf } from "../model/placed_formula.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import { ofState } from "../model/user_function.ts";
import type { SplitProblem } from "../splitting/methods/contracts.ts";
import { driftKickLayout, driftPart, kickPart } from "../splitting/methods/drift_kick.ts";
import { stagedDriftAndKick } from "../splitting/methods/staged.ts";
import { TIME, TIME_TRAITS } from "../splitting/methods/time_freezing.ts";
import { constraintsOf } from "./constraints.ts";
import { jumpGuard } from "./continuity.ts";
import { defaultHamiltonianMethod } from "./defaults.ts";
import { type Equations, equationsOf } from "./equations.ts";
import type { HamiltonianProblem } from "./rattle.ts";
import { readStart } from "./start.ts";

/** The equations q' = ∂H/∂p and p' = −∂H/∂q. */
export interface HamiltonianOdeSpec<P = ParameterValues> extends Parametric<P> {
  /** The energy. It must be a formula, since a step is symplectic only with its exact derivatives. */
  H: Formula<[t: number, q: number[], p: number[], parameters: PlainParameters<P>], number>;
  /** Functions of the positions that are held at zero. */
  constraints?: Formula<[q: number[], parameters: PlainParameters<P>], RealInput>;
  /** The initial positions, a flat list. */
  q0: Start<RealInput, P>;
  /** The initial momenta, one for each position. */
  p0: Start<RealInput, P>;
  /** The first and the last time. */
  span: Span;
}

const ACTION = "build hamiltonianOde";

function formulaIn(name: string, value: unknown, example: string): Placed {
  const placed = placedOf(value);
  if (placed) return placed;
  throw new TypeError(
    `Cannot ${ACTION}: ${name} is ${describeValue(value)}, but must be ${example}, since its exact derivatives are ` +
      "needed. If your force is a plain function, give it to secondOrderOde and solve that with splitting()",
  );
}

/** Refuses a formula whose value is complex or has the wrong shape. */
function checkValue(name: string, { shape, complex }: Reading, fits: boolean, wanted: string): void {
  if (fits && !complex) return;
  const given = complex ? "a complex value" : describeShape(shape);
  throw new TypeError(`Cannot ${ACTION}: the formula ${name} gives ${given}, but must give ${wanted}`);
}

/** Prepares the velocity and the force. While the driver holds switches, only the whole field follows it. */
function halvesOf(field: Coefficient, { velocity, force }: Equations, packed: Float64Array) {
  const n = force.outputs.length;
  function bind(half: Program, at: number, context: Context): Sampler {
    if (!context.frozen) return bindProgram(half, packed, field.source!, { shape: [n], complex: false }, context);
    const sample = field.bind(context), whole = context.workspace.floats(2 * n), part = whole.subarray(at, at + n);
    return (out, t, y) => (sample(whole, t, y), out.set(part));
  }
  return {
    velocity: (context: Context) => bind(velocity, 0, context),
    force: (context: Context): Field => bindCounted({ constant: false, bind: () => bind(force, n, context) }, context),
  };
}

/** The drift and the kick. If the drift depends on time, a third part between them carries that. */
function partsOf(
  { velocity, force }: ReturnType<typeof halvesOf>,
  { drivenVelocity, force: { outputs: { length: n } } }: Equations,
  autonomous: boolean,
): Pick<SplitProblem, "layout" | "split"> {
  const layout = driftKickLayout(autonomous), [drift, kick] = layout.parts;
  return {
    layout: drivenVelocity ? { ...layout, parts: [{ ...drift, autonomous }, TIME_TRAITS, kick], clock: 1 } : layout,
    split: (context) => [
      driftPart(n, context, velocity(context)),
      ...drivenVelocity ? [TIME] : [],
      kickPart(n, context, force(context)),
    ],
  };
}

/**
 * A Hamiltonian system, from its energy alone. The state is the flat list of q, and then p. With `steps` or `dt` the
 * default method is symplectic and of order 6: a splitting if H = T(p) + V(q), Gauss collocation if it is not, and
 * `rattle` if there are `constraints`. The error of the energy then stays bounded for very long times.
 *
 * The splitting is "RKN11" if T is quadratic, and else "BM 11-6 PRK". Every real scheme but "Mod" fits. H counts as
 * separable if ∂H/∂p does not use q, nor ∂H/∂q use p, and terms are not multiplied out to show that. Adaptive steps
 * default to `taylorSeries()`, to `rungeKutta()` if the system is large, and to `rattle({ order: 8 })` with
 * constraints. The symplectic methods add up their steps by compensated sums.
 *
 * A step that ends early, at a stop, an effect or a switch of H, is still symplectic, but shifts the error of the
 * energy. H may not jump in q or p. Up to eight switches are tried for that. If one jumps, all are watched, and the
 * solve fails when it reaches a jump.
 *
 * @example
 * ```ts
 * import { formula, hamiltonianOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const H = formula((_, [q], [p]) => p * p / 2 - Math.cos(q));
 * const { final } = solve(hamiltonianOde({ H, q0: [2], p0: [0], span: [0, 1000] }), { dt: 0.25 });
 * assert.ok(Math.abs(H(0, [final.get(0)], [final.get(1)]) + Math.cos(2)) < 1e-9);
 * ```
 */
export function hamiltonianOde<P extends ParameterValues = ParameterValues>(
  spec: HamiltonianOdeSpec<P>,
): HamiltonianProblem {
  checkArguments("hamiltonianOde", arguments, 1);
  const opened = openSpec("hamiltonianOde", hamiltonianOde, spec, ["H", "constraints", "q0", "p0", "span"]);
  const { q, p, definition } = readStart(ACTION, opened.q0, opened.p0, opened.definition!), { packed } = definition;
  const basics = problemBasics<RealArray>("hamiltonianOde", { ...opened, definition, y0: [...q.data, ...p.data] });
  const { start, span: [first] } = basics, H = formulaIn("H", opened.H, "formula((t, q, p) => …)");
  const { reading } = H.examine([first, q, p]);
  checkValue("H", reading, sizeOf(reading.shape) === 1, "one real number");
  const equations = equationsOf(reading), { separable } = equations;
  const guard = jumpGuard(equations.energy, first, start.data, packed);
  const free = readCoefficient(H.restated(equations.field).call, "the gradient of H", start, ofState(start));
  const halves = halvesOf(free, equations, packed), listed = listing(free);

  /** The members of a problem with constraints. */
  function constrain(g: Reading): Partial<HamiltonianProblem> {
    checkValue("constraints", g, g.shape.length <= 1, "a list of real numbers");
    const constraints = constraintsOf(equations, g), { flaw, reach } = constraints.examine(first, start.data, packed);
    if (flaw) throw new RangeError(`Cannot ${ACTION}: at the start, ${flaw}`);
    const bind = (context: Context) => bindProgram(constraints.field, packed, free.source!, start, context);
    return {
      constrained: { constraints, reach, separable, force: halves.force },
      field: (context) => bindCounted({ constant: false, bind }, context),
      program: () => constraints.field,
    };
  }

  const g = opened.constraints === undefined
    ? undefined
    : formulaIn("constraints", opened.constraints, "formula((q) => […])");
  const problem = {
    ...basics,
    ...listed,
    ...guard && { triggers: () => [guard] },
    conservative: true,
    defaultMethod: (request) => defaultHamiltonianMethod(problem, equations, request),
    field: (context) => bindCounted(free, context),
    program: () => equations.field,
    staged: (context) => equations.drivenVelocity ? undefined : stagedDriftAndKick(problem, context),
    ...g ? constrain(g.examine([q]).reading) : separable && partsOf(halves, equations, listed.autonomous),
  } as HamiltonianProblem;
  return problem;
}
