/** The operations of a graph, and what they mean. */

/** The operations that mean what the function of `Math` with their name means, for one argument. */
// deno-fmt-ignore
export const UNARY_MATH = [
  "abs", "sign", "floor", "ceil", "round", "trunc", "fround", "sqrt", "cbrt",
  "exp", "expm1", "log", "log1p", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan",
  "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
] as const;

type Meaning = (a: number, b: number, c: number) => number;

type Arithmetic =
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "mod"
  | "neg"
  | "pow"
  | "min"
  | "max"
  | "atan2"
  | "hypot"
  | "select"
  | "roughLog2"
  | "roughExp2";
type Logic = "lt" | "le" | "eq" | "not" | "and" | "or";

const double = new Float64Array(1), halves = new Int32Array(double.buffer);

const ARITHMETIC: Record<Arithmetic, Meaning> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
  neg: (a) => -a,
  pow: Math.pow,
  min: Math.min,
  max: Math.max,
  atan2: Math.atan2,
  hypot: Math.hypot,
  // Straight lines between the powers of two, for sizes that matter to a few per cent and must be found quickly.
  roughLog2: (a) => a > 0 ? (double[0] = a, halves[1] / 2 ** 20 - 1023) : -1023,
  roughExp2: (a) => 2 ** Math.floor(a) * (1 + a - Math.floor(a)),
  select: (condition, yes, no) => condition ? yes : no,
};

const LOGIC: Record<Logic, Meaning> = {
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  eq: (a, b) => Number(a === b),
  not: (a) => Number(!a),
  and: (a, b) => a && b ? 1 : 0,
  or: (a, b) => a || b ? 1 : 0,
};

/** An operation. Those of logic give 0 or 1, and take 0 and NaN for false. */
export type Operation = Arithmetic | Logic | typeof UNARY_MATH[number];

/** What a node is. */
export type Kind = Operation | "constant" | "variable";

const MEANINGS = new Map<string, Meaning>([
  ...Object.entries(ARITHMETIC),
  ...Object.entries(LOGIC),
  ...UNARY_MATH.map((name) => [name, Math[name]] as const),
]);

/** The value of an operation, as JavaScript computes it. */
export function calculate(op: Operation, a: number, b?: number, c?: number): number {
  const meaning = MEANINGS.get(op) as (...operands: number[]) => number;
  return b === undefined ? meaning(a) : c === undefined ? meaning(a, b) : meaning(a, b, c);
}

/** Whether nodes of this kind are always 0 or 1. */
export function isLogical(kind: Kind): boolean {
  return kind === "lt" || kind === "le" || kind === "eq" || kind === "not" || kind === "and" || kind === "or";
}
