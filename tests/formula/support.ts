// @ts-nocheck: tests are untyped
import { toDense } from "../../lib/array/input.ts";
import { compile } from "../../lib/formula/emit/compile.ts";
import { readFormula } from "../../lib/formula/read.ts";
import { packParameters } from "../../lib/formula/graph/parameters.ts";

const dense = (value) =>
  typeof value === "number"
    ? { shape: [], complex: false, data: Float64Array.of(value) }
    : toDense(value, "argument", { action: "test" });

/** The reading of a function's text alone, so that nothing is compared yet. */
export function read(fn, args, parameters = {}) {
  return readFormula({ source: String(fn) }, { name: "f", values: args.map(dense), parameters });
}

/** A program's outputs by its compiled code. */
export function run(program, ...inputs) {
  const out = new Float64Array(program.outputs.length);
  compile(program)(out, ...inputs.map((input) => Float64Array.from([input].flat(Infinity))));
  return [...out];
}

/** The flat value of a function by its compiled code. */
export function compiled(fn, args, parameters = {}) {
  return run(read(fn, args, parameters), ...args.map((arg) => [...dense(arg).data]), [...packParameters(parameters)]);
}

/** The flat value of a function by JavaScript. */
export function native(fn, args, parameters = {}) {
  const flat = (x) => typeof x !== "object" ? [Number(x)] : x.re ? [x.re, x.im].flatMap(flat) : [...x].flatMap(flat);
  return flat(fn(...structuredClone(args), structuredClone(parameters)));
}

/** The distance of two doubles, in units of the last place. */
export function ulps(found, wanted) {
  if (Object.is(found, wanted)) return 0;
  if (found === wanted) return Infinity; // Zeros of different signs.
  return Math.abs(found - wanted) / Math.max(2 ** (Math.floor(Math.log2(Math.abs(wanted))) - 52), Number.MIN_VALUE);
}

const SIZES = [
  0,
  5e-324,
  1e-310,
  1e-300,
  1e-9,
  0.49999999999999994,
  0.5,
  1,
  1.5,
  2,
  2.5,
  3,
  Math.PI,
  709.7,
  709.8,
  740,
  1e7,
  2 ** 53,
  1e300,
  Infinity,
];
/** Zeros, infinities, NaN and the ends of the range. */
export const SPECIAL = [NaN, ...SIZES, ...SIZES.map((x) => -x)];
