/** Compiles the stages of a formula for small matrices, so that every intermediate stays in registers. */
import { Module } from "../../formula/emit/assembler.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import { buildProgram } from "../../formula/graph/program.ts";
import { dependencies, type Element } from "./formula.ts";
import { commutatorNodes, formulaNodes, type Nodes, skewFrom } from "./formula_graph.ts";
import { mirrorOf } from "../../linalg/dense/dense_ops.ts";

/** Computes the results of one stage for the step length h. */
export type CompiledStage = (h: number) => void;

/** Machine code. On its stage lie the results, how far the inputs are from what it assumes, h, and those inputs. */
interface Code {
  readonly run: () => void;
  readonly stage: Float64Array;
}

/** The code of one stage for one size of matrix: for any inputs, and for skew-Hermitian ones, as in so(3) and u(2). */
type Codes = { readonly used: readonly number[]; general?: Code; skew?: Code };

const known = new WeakMap<readonly Element[], Codes[]>();

function build(results: readonly Element[], used: readonly number[], n: number, length: number, skew: boolean): Code {
  const program = buildProgram([1 + used.length * length], (graph, [h, ...given]) => {
    const shaped = (a: Nodes) => skew ? skewFrom(graph, a, n) : a;
    const input = (k: number) => {
      const at = used.indexOf(k) * length;
      return shaped(given.slice(at, at + length).map((x) => graph.mul(h, x)));
    };
    const values = formulaNodes(graph, results, input, (a, b) => shaped(commutatorNodes(graph, a, b, n)));
    const gaps = used.flatMap((_, k) => {
      const own = given.slice(k * length, (k + 1) * length);
      return shaped(own).flatMap((x, i) => x === own[i] ? [] : graph.apply("abs", graph.sub(own[i], x)));
    });
    return [...values.flatMap(shaped), graph.sum(gaps)];
  });
  const module = new Module();
  const { length: size } = program.outputs;
  const out = module.reserve(size + program.inputs[0].length);
  const { routines: [run], stage } = module.instantiate(
    emitProgram(module, program, { lanes: 1, out, inputs: [size] }),
  );
  return { run, stage };
}

function isSkew(a: Float64Array, n: number): boolean {
  return a.every((x, at) => at < n * n ? x === -a[mirrorOf(at, n)] : x === a[mirrorOf(at, n)]);
}

/** One stage of a formula on these arrays of n×n matrices. Its code is compiled when it first runs. */
export function compileStage(
  results: readonly Element[],
  n: number,
  samples: readonly Float64Array[],
  outs: readonly Float64Array[],
): CompiledStage {
  const { length } = samples[0];
  if (!known.has(results)) known.set(results, []);
  const codes = known.get(results)![length] ??= {
    used: dependencies(results).flatMap((element) => element.kind === "input" ? element.index : []),
  };
  const inputs = codes.used.map((k) => samples[k]);
  let code: Code | undefined;
  function runStage(h: number): void {
    code ??= inputs.every((input) => isSkew(input, n))
      ? codes.skew ??= build(results, codes.used, n, length, true)
      : codes.general ??= build(results, codes.used, n, length, false);
    const { run, stage } = code, end = outs.length * length;
    stage[end + 1] = h;
    for (let k = 0, at = end + 2; k < inputs.length; k++, at += length) {
      for (let i = 0, input = inputs[k]; i < length; i++) stage[at + i] = input[i];
    }
    run();
    if (stage[end] !== 0) {
      code = codes.general ??= build(results, codes.used, n, length, false);
      return runStage(h);
    }
    for (let k = 0, at = 0; k < outs.length; k++, at += length) {
      for (let i = 0, out = outs[k]; i < length; i++) out[i] = stage[at + i];
    }
  }
  return runStage;
}
