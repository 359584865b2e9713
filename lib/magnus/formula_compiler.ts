/** Turns a formula into straight scalar code, so that for small matrices every intermediate stays in registers. */
import { dependencies, type Element, type Formula } from "./formula.ts";

/** Computes the results of one stage for the step length h. */
export type CompiledStage = (h: number) => void;
type Factory = (inputs: readonly Float64Array[], results: readonly Float64Array[]) => CompiledStage;

/** A real or complex number as code: its real part, and then its imaginary part if it has one. */
type Scalar = string[];

const plus = (a: Scalar, b: Scalar): Scalar => a.map((part, k) => `(${part} + ${b[k]})`);
const minus = (a: Scalar, b: Scalar): Scalar => a.map((part, k) => `(${part} - ${b[k]})`);

function times([a, ai]: Scalar, [b, bi]: Scalar): Scalar {
  return ai ? [`(${a} * ${b} - ${ai} * ${bi})`, `(${a} * ${bi} + ${ai} * ${b})`] : [`${a} * ${b}`];
}

/** Entry (i, j) of ab − ba, grouped so that skew-Hermitian matrices give an exactly skew-Hermitian result. */
function bracketEntry(n: number, a: (i: number, j: number) => Scalar, b: typeof a, i: number, j: number): Scalar {
  const terms = i === j ? [] : [plus(times(a(i, j), minus(b(j, j), b(i, i))), times(b(i, j), minus(a(i, i), a(j, j))))];
  for (let k = 0; k < n; k++) {
    if (k !== i && k !== j) terms.push(minus(times(a(i, k), b(k, j)), times(b(i, k), a(k, j))));
  }
  return terms.length > 0 ? terms.reduce(plus) : a(i, j).map(() => "0");
}

function source(results: readonly Element[], n: number, complex: boolean): string {
  const elements = dependencies(results), size = n * n;
  const entries = Array.from({ length: complex ? 2 * size : size }, (_, at) => at);
  const name = (element: Element, at: number) => `e${elements.indexOf(element)}_${at}`;
  const scalars = (element: Element) => (i: number, j: number): Scalar =>
    complex ? [name(element, i * n + j), name(element, size + i * n + j)] : [name(element, i * n + j)];

  function value(element: Element, at: number): string {
    if (element.kind === "input") return `h * x${element.index}[${at}]`;
    if (element.kind === "sum") {
      return element.parts.map((part, k) => `${element.weights[k]} * ${name(part, at)}`).join(" + ");
    }
    const [a, b] = element.parts.map(scalars);
    return bracketEntry(n, a, b, Math.floor(at % size / n), at % n)[at < size ? 0 : 1];
  }

  return [
    ...elements.flatMap((element) =>
      element.kind === "input" ? `const x${element.index} = inputs[${element.index}];` : []
    ),
    ...results.map((_, k) => `const y${k} = results[${k}];`),
    "return function stage(h) {",
    ...elements.flatMap((element) => entries.map((at) => `const ${name(element, at)} = ${value(element, at)};`)),
    ...results.flatMap((element, k) => entries.map((at) => `y${k}[${at}] = ${name(element, at)};`)),
    "};",
  ].join("\n");
}

const compiled = new WeakMap<Formula, Map<number, Factory[]>>();

/** For each stage, a function that binds its code to arrays. The code holds only the formula's own numbers. */
export function compileFormula(formula: Formula, n: number, complex: boolean): Factory[] {
  const bySize = compiled.get(formula) ?? new Map<number, Factory[]>(), key = complex ? -n : n;
  compiled.set(formula, bySize);
  if (!bySize.has(key)) {
    bySize.set(
      key,
      formula.stages.map((results) => new Function("inputs", "results", source(results, n, complex)) as Factory),
    );
  }
  return bySize.get(key)!;
}
