import { checkArguments } from "../array/arguments.ts";
import { toVector } from "../array/input.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import { addCompensated } from "../core/compensation.ts";
import type { Context } from "../core/context.ts";
import type { Field, FieldProblem, Method } from "../core/contracts.ts";
import { defineMethod } from "../core/methods.ts";
import { crossNodes } from "../formula/graph/arithmetic.ts";
import { cross, dot } from "../lie/manifold/rotations.ts";
import type { StateFunction } from "../model/callback.ts";
import { readCoefficient } from "../model/coefficient.ts";
import { openSpec } from "../model/definition.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { fieldProgram, type Nodes } from "../model/graphs.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import { ofState } from "../model/user_function.ts";
import { stumpff2, stumpff3 } from "../numeric/stumpff.ts";
import type { BoundPart, SplitProblem } from "../splitting/methods/contracts.ts";
import { driftKickLayout, driftPart } from "../splitting/methods/drift_kick.ts";
import { splitting } from "../splitting/methods/splitting.ts";
import { type CompositionOptions, readComposition } from "./compositions.ts";
import { adaptiveMethod } from "./defaults.ts";

/** The equation x'' = E(t, x) + x' × B(t, x). Both fields are given times the charge over the mass. */
export interface ChargedParticleSpec<P = undefined> extends Parametric<P> {
  /** The electric field: three numbers, or a function of the time and the position. Default zero. */
  E?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The magnetic field, in the same forms. */
  B: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The initial position, and then the velocity: six numbers. */
  y0: Start<RealInput, P>;
  /** The first and the last time. */
  span: Span;
}

/** A particle in electric and magnetic fields. Its parts are the drift, and the exact push of the fields at one place. */
export interface ChargedParticle extends FieldProblem<RealArray>, SplitProblem<RealArray> {
  /** @internal Prepares the same parts with Boris's push. */
  borisParts(context: Context): readonly BoundPart[];
}

/** Writes the acceleration, and after it B. */
type Lorentz = Field;

/**
 * A push adds (I + αW + βW²)·dt·v' to the velocity, where W is the product with −dt·B, which turns by θ. These give
 * α and β from θ²: for the exact flow, and for the midpoint rule, which is Boris's push.
 */
type Turn = readonly [(square: number) => number, (square: number) => number];
const EXACT: Turn = [stumpff2, stumpff3];
const MIDPOINT: Turn = [(square) => 2 / (4 + square), (square) => 1 / (4 + square)];

function pushPart([alpha, beta]: Turn, lorentz: Lorentz, { workspace }: Context): BoundPart {
  const value = workspace.floats(6), turned = workspace.floats(6);
  return {
    flow(y, t, dt) {
      lorentz(value, t, y);
      const square = dt * dt * dot(value, 3, value, 3), first = dt * alpha(square), second = dt * dt * beta(square);
      cross(turned, 0, -1, value, 3, value, 0);
      cross(turned, 3, -1, value, 3, turned, 0);
      for (let i = 0; i < 3; i++) value[i] += first * turned[i] + second * turned[3 + i];
      addCompensated(y, 3, dt, value, 3);
    },
    field(out, t, y) {
      lorentz(value, t, y);
      out.fill(0).set(value.subarray(0, 3), 3);
    },
  };
}

/**
 * A charged particle, whose state is its position and then its velocity. With `steps` or `dt` its default method is
 * `boris()`. It also takes `splitting()`, whose pushes then turn the velocity by the exact angle.
 *
 * Adaptive steps default to the methods of `hamiltonianOde`, which keep the speed only to the tolerance.
 *
 * @example
 * ```ts
 * import { chargedParticle, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // A particle that starts at the velocity E × B/B² keeps it.
 * const problem = chargedParticle({ E: [0, 1, 0], B: [0, 0, 2], y0: [0, 0, 0, 0.5, 0, 0], span: [0, 10] });
 * assert.ok(Math.abs(solve(problem, { dt: 0.1 }).final.get(0) - 5) < 1e-14);
 * ```
 */
export function chargedParticle<P extends ParameterValues = ParameterValues>(
  spec: ChargedParticleSpec<P>,
): ChargedParticle {
  checkArguments("chargedParticle", arguments, 1);
  const action = "build chargedParticle";
  const opened = openSpec("chargedParticle", chargedParticle, spec, ["E", "B", "y0", "span"]);
  const data = toVector(opened.y0, "y0", { action, shape: [6] }).subarray(0, 3);
  const place = { shape: [3], complex: false, data, setBy: "a field" };
  const basics = problemBasics<RealArray>("chargedParticle", opened);
  const E = readCoefficient(opened.E ?? [0, 0, 0], "E", place, ofState(place));
  const B = readCoefficient(opened.B, "B", place, ofState(place));

  function bindLorentz(context: Context): Lorentz {
    const electric = E.bind(context), magnetic = B.bind(context), [e, b] = context.workspace.several(2, 3);
    return (out, t, y) => {
      context.stats.evaluations++;
      electric(e, t, y);
      magnetic(b, t, y);
      cross(out, 0, 1, y, 3, b, 0);
      for (let i = 0; i < 3; i++) out[i] += e[i], out[3 + i] = b[i];
    };
  }

  const nodes: Nodes | undefined = E.nodes && B.nodes && ((graph, t, y, p) => {
    const v = y.slice(3), turn = crossNodes(graph, v, B.nodes!(graph, t, y, p));
    return [...v, ...E.nodes!(graph, t, y, p).map((e, i) => graph.add(turn[i], e))];
  });
  const parts =
    (turn: Turn) => (context: Context) => [driftPart(3, context), pushPart(turn, bindLorentz(context), context)];
  const listed = listing(E, B);
  const problem: ChargedParticle = {
    ...basics,
    ...listed,
    defaultMethod: (request) => request.adaptive ? adaptiveMethod(problem, request) : boris(),
    layout: { ...driftKickLayout(listed.autonomous), kineticFirst: false },
    split: parts(EXACT),
    borisParts: parts(MIDPOINT),
    program: fieldProgram(basics, nodes),
    field(context) {
      const lorentz = bindLorentz(context);
      return (out, t, y) => {
        lorentz(out, t, y);
        for (let i = 0; i < 3; i++) out[3 + i] = out[i], out[i] = y[3 + i];
      };
    },
  };
  return problem;
}

/**
 * The method of Boris (1970) for a `chargedParticle`, and its compositions. A step is half a drift, a push and half a
 * drift, so the position and the velocity belong to the same time. It is symmetric and keeps volume, and in a magnetic
 * field alone it keeps the speed to rounding.
 *
 * @example
 * ```ts
 * import { boris, chargedParticle, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = chargedParticle({ B: [0, 0, 1], y0: [0, 1, 0, 1, 0, 0], span: [0, 10] });
 * const { final } = solve(problem, { method: boris({ order: 6 }), dt: 0.1 });
 * assert.ok(Math.abs(final.get(0) - Math.sin(10)) < 1e-8);
 * ```
 */
export function boris(options: CompositionOptions = {}): Method<ChargedParticle> {
  checkArguments("boris", arguments, 1);
  const { scheme, order, name } = readComposition("boris", "Boris", options);
  return defineMethod("boris", [options], {
    name,
    order,
    accepts: (problem) => "borisParts" in problem,
    prepare: (problem, context) => splitting({ scheme }).prepare({ ...problem, split: problem.borisParts }, context),
  });
}
