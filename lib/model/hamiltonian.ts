/** Reads a Hamiltonian as the generator −iH, and refuses it wherever it is not Hermitian. */
import { assumeHermitian } from "../linalg/operator/actions.ts";
import { normBound } from "../linalg/operator/enclosure.ts";
import type { Combination, OperatorSamples } from "../linalg/operator/operator.ts";
import { weightedSum } from "../linalg/operator/operator_algebra.ts";
import { complexMatrixOf, HermitianProbe, provesHermitian, UNDERFLOW } from "../linalg/operator/operator_use.ts";
import { type Context, plainContext } from "../core/context.ts";
import { type Coefficient, readCoefficient, type Sampler } from "./coefficient.ts";
import { bindFactors, type TermItem } from "./terms.ts";
import type { FieldProblem } from "../core/contracts.ts";
import { finiteSpan } from "../core/schedule.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import { scaledTerms, sumOfOperators } from "./operator_sum.ts";
import { bindTerms, sumOfTerms, termMatrices, timesI } from "./sum_of_terms.ts";

/** H may differ from its adjoint by this share of its size, which allows for rounding in the user's code. */
const HERMITIAN_SLACK = 1e-10;
/** Where H passes through zero it has no size. A difference is harmless too if it adds up to this over the span. */
const HARMLESS = 1e-9;
/** Up to this order, the refusal of a constant H names an entry. */
const LARGEST_INSPECTED = 512;
/** The times at which a Hamiltonian is tested if the solve will not test it, and where each lies in its stretch. */
const UNSAMPLED_CHECKS = 768, OFF_CENTRE = 0.47;

/** The factor that makes a generator of a Hamiltonian. */
export const MINUS_I = { re: 0, im: -1 };

function notHermitian(label: string, detail = ""): RangeError {
  return new RangeError(
    `Cannot solve: ${label} is not Hermitian${detail}. For decay use lindblad(), or schrodinger() with hermitian: false`,
  );
}

/**
 * Refuses a planar n×n matrix a = −iH unless H is Hermitian, and returns its size. `scale` is a size that it counts as
 * having at least. Values that are not finite are left to the driver.
 */
function checkGenerator(a: Float64Array, n: number, scale: number, name: string, t?: number): number {
  const size = n * n;
  let largest = scale, worst = 0, row = 0, column = 0;
  for (let i = 0; i < n; i++) {
    for (let j = i; j < n; j++) {
      const p = i * n + j, q = j * n + i, gap = Math.abs(a[p] + a[q]) + Math.abs(a[size + p] - a[size + q]);
      largest = Math.max(largest, Math.abs(a[p]) + Math.abs(a[size + p]));
      if (gap > worst) worst = gap, row = i, column = j;
    }
  }
  if (!(worst > HERMITIAN_SLACK * largest + UNDERFLOW)) return largest < Infinity ? largest : scale;
  const detail = `: entry [${row}][${column}] differs by ${worst} from the conjugate of [${column}][${row}]`;
  throw notHermitian(t === undefined ? name : `${name}(${t})`, detail);
}

/** The least size that H counts as having on a span. */
function leastScale(span: readonly number[]): number {
  const [first, last] = finiteSpan(span);
  return first === last ? 0 : HARMLESS / HERMITIAN_SLACK / Math.abs(last - first);
}

/** Refuses a constant sum of terms that is not Hermitian. */
function checkTerms(items: readonly TermItem[], name: string): void {
  const factors = new Float64Array(2 * items.length), operators = items.map(({ operator }) => operator);
  const real = bindFactors(plainContext(), name, items, true)(factors, 0, 0);
  if (real && operators.every(({ hermitian }) => hermitian)) return;
  const H = weightedSum(operators, [...factors.subarray(0, items.length)], [...factors.subarray(items.length)]);
  if (H.size <= LARGEST_INSPECTED) checkGenerator(timesI(complexMatrixOf(H).data, -1), H.size, 0, name);
  else if (!provesHermitian(H)) throw notHermitian(name);
}

/** The samples of a Hamiltonian for complex vectors, each refused unless it is Hermitian. */
function hermitianSamples(
  context: Context,
  samples: OperatorSamples,
  name: string,
  size: number,
  count: number,
  scale: number,
): OperatorSamples {
  const weights = new Float64Array(count);
  let probe: HermitianProbe | undefined, single: Combination | undefined;
  return {
    complexWeights: samples.complexWeights,
    work: samples.work,
    take(k, t) {
      samples.take(k, t);
      if (samples.isHermitian?.(k)) return;
      weights.fill(0)[k] = 1;
      (single ??= samples.combination(false)).set(weights);
      const bound = normBound(single.enclosure);
      probe ??= new HermitianProbe(context.workspace, 2 * size);
      if (bound < Infinity) scale = Math.max(scale, bound);
      if (!probe.passes(single, scale)) throw notHermitian(`${name}(${t})`);
    },
    combination(complexWeights) {
      const combination = samples.combination(complexWeights);
      if (complexWeights) return combination;
      return Object.assign(assumeHermitian(combination), { set: combination.set.bind(combination) });
    },
  };
}

function bindGenerator(H: Coefficient, name: string, n: number, scale: number, context: Context): Sampler {
  const check: Sampler = (out, t) => void (scale = checkGenerator(out, n, scale, name, t)), { items } = H;
  if (items && (H.constant || items.every(({ operator }) => operator.hermitian))) {
    const matrices = termMatrices(items, true, context).map((matrix) => timesI(matrix, -1));
    return bindTerms(items, matrices, name, true, context, check);
  }
  const sample = H.bind(context);
  return (out, t) => {
    sample(out, t);
    check(timesI(out, -1), t);
  };
}

/** The nodes of −iH from those of H. */
function turnedNodes({ nodes }: Coefficient, n: number): Coefficient["nodes"] {
  return nodes && ((graph, ...inputs) => {
    const entries = nodes(graph, ...inputs);
    return [...entries.slice(n * n), ...entries.slice(0, n * n).map((re) => graph.neg(re))];
  });
}

/** The generator −iH of order n for any matrix H. Its `items` are its own. */
export function readAnyHamiltonian(value: unknown, name: string, n: number): Coefficient {
  const H = readCoefficient(value, name, { shape: [n, n], complex: true }), nodes = turnedNodes(H, n);
  if (H.items) return { ...sumOfTerms(scaledTerms(H.items, MINUS_I), name, H.layout), nodes };
  function bind(context: Context): Sampler {
    const sample = H.bind(context);
    return (out, t) => (sample(out, t), timesI(out, -1));
  }
  return { ...H, program: undefined, nodes, bind, operator: sumOfOperators([[H.operator!, MINUS_I]]) };
}

/** The generator −iH of order n, on a span. Its `items` are those of H. */
export function readHamiltonian(value: unknown, name: string, n: number, span: readonly number[]): Coefficient {
  const scale = leastScale(span);
  const H = readCoefficient(value, name, { shape: [n, n], complex: true }), operator = H.operator!;
  if (H.constant && H.items) checkTerms(H.items, name);
  return {
    ...H,
    program: undefined,
    nodes: turnedNodes(H, n),
    bind: (context) => bindGenerator(H, name, n, scale, context),
    operator: {
      size: n,
      quantum: true,
      get work() {
        return operator.work;
      },
      samples: (context, _, count) =>
        hermitianSamples(context, operator.samples(context, true, count), name, n, count, scale),
    },
  };
}

/** Tests a generator −iH at `count` even times, and between each two of its stops. */
export function checkHermitian(A: Coefficient, span: readonly [number, number], count: number): void {
  if (A.constant) return;
  const [first, last] = finiteSpan(span);
  const ends = [first, last, ...A.stops.filter((t) => (t - first) * (last - t) > 0)].sort((a, b) => a - b);
  withWorkspace((workspace) => {
    const samples = A.operator!.samples(plainContext(workspace), true, 1);
    for (let k = 0; k < count; k++) samples.take(0, first + (k + OFF_CENTRE) / count * (last - first));
    for (let k = 1; k < ends.length; k++) samples.take(0, ends[k - 1] + OFF_CENTRE * (ends[k] - ends[k - 1]));
  });
}

/** The member `program` of a quantum problem. A method that runs it never samples H, so H is tested here. */
export function hermitianProgram(
  A: Coefficient,
  { program, span }: Pick<FieldProblem, "program" | "span">,
): FieldProblem["program"] {
  let checked = false;
  return program && (() => {
    if (!checked) checkHermitian(A, span, UNSAMPLED_CHECKS);
    checked = true;
    return program();
  });
}
