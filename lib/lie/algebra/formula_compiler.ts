/** Turns a formula into straight scalar code, so that for small matrices every intermediate stays in registers. */
import { dependencies, type Element, type Formula } from "./formula.ts";

/** Computes the results of one stage for the step length h. */
export type CompiledStage = (h: number) => void;
type Factory = (inputs: readonly Float64Array[], results: readonly Float64Array[]) => CompiledStage;

const ZERO = "0";
const add = (a: string, b: string) => a === ZERO ? b : b === ZERO ? a : `(${a} + ${b})`;
const negate = (a: string) => a === ZERO ? a : `(-${a})`;
const subtract = (a: string, b: string) => a === ZERO ? negate(b) : b === ZERO ? a : `(${a} - ${b})`;
const multiply = (a: string, b: string) => a === ZERO || b === ZERO ? ZERO : a === "1" ? b : `${a} * ${b}`;

/** A complex number as code. */
type Scalar = readonly [re: string, im: string];
type Matrix = (i: number, j: number) => Scalar;

const plus = (a: Scalar, b: Scalar): Scalar => [add(a[0], b[0]), add(a[1], b[1])];
const minus = (a: Scalar, b: Scalar): Scalar => [subtract(a[0], b[0]), subtract(a[1], b[1])];
const times = ([a, ai]: Scalar, [b, bi]: Scalar): Scalar => [
  subtract(multiply(a, b), multiply(ai, bi)),
  add(multiply(a, bi), multiply(ai, b)),
];

/** Entry (i, j) of ab − ba, without the products that cancel. */
function bracketEntry(n: number, a: Matrix, b: Matrix, i: number, j: number): Scalar {
  let total: Scalar = i === j
    ? [ZERO, ZERO]
    : plus(times(a(i, j), minus(b(j, j), b(i, i))), times(b(i, j), minus(a(i, i), a(j, j))));
  for (let k = 0; k < n; k++) {
    if (k !== i && k !== j) total = plus(total, minus(times(a(i, k), b(k, j)), times(b(i, k), a(k, j))));
  }
  return total;
}

/** The doubles of a planar matrix: their places, and which part of which entry each is. */
function placesOf(n: number, complex: boolean): { at: number; part: number; i: number; j: number }[] {
  const size = n * n;
  return Array.from(
    { length: complex ? 2 * size : size },
    (_, at) => ({ at, part: Math.floor(at / size), i: Math.floor(at % size / n), j: at % n }),
  );
}

/** The matrix whose doubles are `variable(at)`. If it is skew-Hermitian, its upper triangle gives the rest. */
function matrixOf(variable: (at: number) => string, n: number, complex: boolean, skew: boolean): Matrix {
  const stored: Matrix = (i, j) => [variable(i * n + j), complex ? variable(n * n + i * n + j) : ZERO];
  return (i, j) => !skew || i < j ? stored(i, j) : [i === j ? ZERO : negate(stored(j, i)[0]), stored(j, i)[1]];
}

/** The statements that write the results. With `skew` they hold for skew-Hermitian inputs, as in so(3) and u(2). */
function statements(results: readonly Element[], n: number, complex: boolean, skew: boolean): string[] {
  const elements = dependencies(results), places = placesOf(n, complex);
  const name = (element: Element, at: number) => `e${elements.indexOf(element)}_${at}`;
  const matrix = (element: Element) => matrixOf((at) => name(element, at), n, complex, skew);

  function value(element: Element, { at, part, i, j }: typeof places[0]): string {
    if (element.kind === "input") return `h * x${element.index}[${at}]`;
    if (element.kind === "bracket") {
      return bracketEntry(n, matrix(element.parts[0]), matrix(element.parts[1]), i, j)[part];
    }
    return element.weights.reduce((total, weight, k) => {
      return (weight < 0 ? subtract : add)(total, multiply(String(Math.abs(weight)), name(element.parts[k], at)));
    }, ZERO);
  }

  const free = places.filter(({ part, i, j }) => !skew || i < j + part);
  return [
    ...elements.flatMap((element) =>
      free.map((place) => `const ${name(element, place.at)} = ${value(element, place)};`)
    ),
    ...results.flatMap((element, k) =>
      places.map(({ at, part, i, j }) => `y${k}[${at}] = ${matrix(element)(i, j)[part]};`)
    ),
  ];
}

function source(results: readonly Element[], n: number, complex: boolean): string {
  const inputs = dependencies(results).flatMap((element) => element.kind === "input" ? element.index : []);
  const used = [...new Set(inputs)];
  const implied = placesOf(n, complex).filter(({ part, i, j }) => i >= j + part);
  const allSkew = used.flatMap((k) => {
    const skew = matrixOf((at) => `x${k}[${at}]`, n, complex, true);
    return implied.map(({ at, part, i, j }) => `x${k}[${at}] === ${skew(i, j)[part]}`);
  });
  return [
    ...used.map((k) => `const x${k} = inputs[${k}];`),
    ...results.map((_, k) => `const y${k} = results[${k}];`),
    `function skewStage(h) {\n${statements(results, n, complex, true).join("\n")}\n}`,
    `function generalStage(h) {\n${statements(results, n, complex, false).join("\n")}\n}`,
    `return function stage(h) { if (${allSkew.join(" && ") || true}) skewStage(h); else generalStage(h); };`,
  ].join("\n");
}

const compiled = new WeakMap<Formula, Map<number, Factory[]>>();

/** For each stage, a function that binds its code to arrays. The code holds only the formula's own numbers. */
export function compileFormula(formula: Formula, n: number, complex: boolean): Factory[] {
  const bySize = compiled.get(formula) ?? new Map<number, Factory[]>(), key = complex ? -n : n;
  compiled.set(formula, bySize);
  if (!bySize.has(key)) {
    const factory = (results: readonly Element[]) => new Function("inputs", "results", source(results, n, complex));
    bySize.set(key, formula.stages.map(factory) as Factory[]);
  }
  return bySize.get(key)!;
}
