import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { copy } from "../../array/dense.ts";
import { arithmeticOf } from "../../formula/graph/arithmetic.ts";
import type { Node } from "../../formula/graph/graph.ts";
import { inline, type Program } from "../../formula/graph/program.ts";
import { CompiledStep, sourceOf } from "./compiled_step.ts";
import type { StepInputs, StepOutputs } from "./step_kernel.ts";
import type { SecondOrderProblem } from "./contracts.ts";
import { NystromInterpolant } from "./nystrom_interpolant.ts";

/** The choice of a Runge-Kutta-Nyström scheme. */
export interface NystromOptions {
  /**
   * "RKN86", the default, is the pair of orders 8 and 6 by Papakostas and Tsitouras (1999). "RKN2" has order 2, but on a
   * harmonic oscillator its phase has order 8 and its amplitude does not drift (van der Houwen and Sommeijer).
   */
  scheme?: "RKN86" | "RKN2";
}

/** Stage i is fᵢ = f(t + cᵢh, x + cᵢhx' + h²Σaᵢⱼfⱼ). The step adds hx' + h²Σbⱼfⱼ to x, and hΣb'ⱼfⱼ to x'. */
interface NystromTable {
  readonly order: number;
  readonly c: readonly number[];
  readonly a: readonly (readonly number[])[];
  readonly b: readonly number[];
  readonly bPrime: readonly number[];
  /** The same weights for the error. The last stage of such a pair is the first of the next step. */
  readonly embedded?: { readonly order: number; readonly e: readonly number[]; readonly ePrime: readonly number[] };
}

// deno-fmt-ignore
const B86 = [0.03727098014944242, 0, 0.178746927169807, 0.168336413909394, 0.0689247932374501, 0.03863733361399012,
  0.008083551919916341];

// deno-fmt-ignore
const TABLES: Record<string, NystromTable> = {
  RKN86: {
    order: 8,
    c: [0, 0.06473975569521612, 0.1294795113904322, 14 / 37, 8 / 13, 17 / 22, 43 / 46, 1, 1],
    a: [
      [],
      [0.002095617983738134],
      [0.002794157311650845, 0.00558831462330169],
      [0.06616720731741242, -0.128626454784622, 0.1340443460793352],
      [-0.4983805663306571, 1.276481941320291, -0.719058479797032, 0.1303062172334334],
      [1.12631611169173, -2.692358630428775, 1.864770218935351, -0.04160383708703269, 0.04142985589699156],
      [-1.804570176059031, 4.539826942964786, -2.782531564772968, 0.4320799235514378, 0.007881237336858863,
        0.0442228997388411],
      [9.053295878008674, -22.33047403006582, 14.75251784399709, -1.303352583649463, 0.3895689109576296,
        -0.08117299259705595, 0.01961697334894888],
      B86,
    ],
    b: B86,
    bPrime: [0.03727098014944242, 0, 0.2053333948007464, 0.2708020571585903, 0.1792044624173703, 0.1700042679015565,
      0.1239477961053839, 0.01343704146691018],
    embedded: {
      order: 6,
      e: [-0.01114985738852335, 0, 0.02993416097825775, -0.04957926888569386, 0.068177903241116, -0.04858309827984142,
        0.01120016033468488],
      ePrime: [-0.03344957216557005, 0, 0.1031595282475311, -0.2392738628831312, 0.5317876452807048,
        -0.6412968972939068, 0.5152073753955044, 0.2138657834188677, -0.45],
    },
  },
  RKN2: {
    order: 2,
    c: [1 / 2, 1 / 2, 1 / 2, 1 / 2],
    a: [[], [1 / 56], [0, 1 / 30], [0, 0, 1 / 12]],
    b: [0, 0, 0, 1 / 2],
    bPrime: [0, 0, 0, 1],
  },
};

function stepNodes({ c, a, b, bPrime, embedded }: NystromTable, program: Program, step: StepInputs): StepOutputs {
  const { graph, h, y, parameters, estimating, work } = step, { plus, times } = arithmeticOf(graph), n = y.length / 2;
  const x = y.slice(0, n), v = y.slice(n), f: Node[][] = [];
  const weigh = (weights: readonly number[], i: number) =>
    plus(...weights.map((w, j) => times(graph.constant(w), f[j][i])));
  const move = (share: number, weights: readonly number[]) =>
    x.map((own, i) => plus(own, times(h, plus(times(graph.constant(share), v[i]), times(h, weigh(weights, i))))));
  for (let stage = 0; stage < (estimating ? c : bPrime).length; stage++) {
    const value = inline(graph, program, [[step.times[stage]], [...move(c[stage], a[stage]), ...v], parameters]).slice(
      n,
    );
    f.push(stage === 0 ? step.first(value) : value);
    work.evaluations++;
  }
  const next = [...move(1, b), ...v.map((own, i) => plus(own, times(h, weigh(bPrime, i))))];
  const error = () => [
    ...x.map((_, i) => times(h, h, weigh(embedded!.e, i))),
    ...v.map((_, i) => times(h, weigh(embedded!.ePrime, i))),
  ];
  return { next, errors: estimating ? [error()] : [], kept: f.flat() };
}

function nystromScheme(table: NystromTable, problem: SecondOrderProblem, context: Context): Scheme {
  const { c, a, b, bPrime, embedded } = table, n = problem.positions, accelerate = problem.acceleration(context);
  const x = context.workspace.floats(n), block = context.workspace.floats(c.length * n);
  const f = c.map((_, i) => block.subarray(i * n, (i + 1) * n)), source = sourceOf(problem, 2);
  const build = (step: StepInputs) => stepNodes(table, problem.program!(), step);
  const compiled = CompiledStep.of(source && { ...source, table, name: "Nyström", c, build }, problem, context, block);
  let haveFirst = false, haveLast = false, inside: NystromInterpolant | undefined;
  /** Whether the last stage is the first of the next step, and has yet to be moved there. */
  let handOver = false;

  function weigh(weights: readonly number[], i: number): number {
    let sum = 0;
    for (let j = 0; j < weights.length; j++) sum += weights[j] * f[j][i];
    return sum;
  }

  function generalStep(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    for (let stage = Number(haveFirst); stage < (error ? c : bPrime).length; stage++) {
      for (let i = 0; i < n; i++) x[i] = y[i] + h * (c[stage] * y[n + i] + h * weigh(a[stage], i));
      accelerate(f[stage], t + c[stage] * h, x);
    }
    for (let i = 0; i < n; i++) {
      out[i] = y[i] + h * (y[n + i] + h * weigh(b, i));
      out[n + i] = y[n + i] + h * weigh(bPrime, i);
      if (error) error[i] = h * h * weigh(embedded!.e, i), error[n + i] = h * weigh(embedded!.ePrime, i);
    }
  }
  const scheme: Scheme = {
    errorPower: embedded && embedded.order + 1,
    step(t, h, y, out, error) {
      if (handOver) copy(f[0], f[c.length - 1]);
      handOver = false;
      if (!compiled?.take(t, h, y, haveFirst, out, error)) generalStep(t, h, y, out, error);
      haveFirst = haveLast = error !== null;
    },
    accept() {
      handOver = haveLast;
    },
    restart() {
      haveFirst = handOver = false;
    },
    interpolant(t, h, y, out, end) {
      if (!embedded) return undefined;
      if (!haveLast) accelerate(f[c.length - 1], end, out);
      haveFirst = handOver = true;
      return (inside ??= new NystromInterpolant(table, f, accelerate, context.workspace)).of(t, h, y);
    },
  };
  return compiled?.hasten(scheme, problem) ?? scheme;
}

/**
 * An explicit Runge-Kutta-Nyström method, for `secondOrderOde`. It needs fewer stages for its order than a Runge-Kutta
 * method, since the acceleration does not depend on the velocity.
 *
 * @example
 * ```ts
 * import { nystrom, secondOrderOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const spring = secondOrderOde({ f: (_, x) => [-x.get(0)], y0: [1, 0], span: [0, 100] });
 * const { final } = solve(spring, { method: nystrom({ scheme: "RKN2" }), dt: 0.25 });
 * assert.ok(Math.abs(final.get(0) - Math.cos(100)) < 1e-8);
 * ```
 */
export function nystrom(options: NystromOptions = {}): Method<SecondOrderProblem> {
  checkArguments("nystrom", arguments, 1);
  checkOptions("build nystrom", options, ["scheme"]);
  const name = checkChoice<string>("build nystrom", "scheme", options.scheme ?? "RKN86", Object.keys(TABLES));
  return defineMethod("nystrom", [options], {
    name: `Nyström ${name}`,
    order: TABLES[name].order,
    accepts: (problem) => "acceleration" in problem,
    prepare: (problem, context) => nystromScheme(TABLES[name], problem, context),
  });
}
