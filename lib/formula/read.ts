/** The compiler's front door: the cache of readings, and the comparison of each with the function itself. */
import { type Dense, describeIndex, sizeOf } from "../array/dense.ts";
import { compile } from "./emit/compile.ts";
import { interpret } from "./graph/program.ts";
import { entriesOf, packParameters, type Parameters, type ParameterValue, signature } from "./graph/parameters.ts";
import { nest, type Reading, trace } from "./reader/trace.ts";

/** What the compiler needs of a formula. */
export interface Formula {
  /** The text of the function, which describes it fully. */
  readonly source: string;
  /** The function itself, to compare with. A formula that came from another thread as text has none. */
  readonly original?: (...args: never[]) => unknown;
  /** The program of one that the library has derived from others. It has no text to read. */
  readonly reading?: Reading;
}

/** Where a formula stands. */
export interface Use {
  /** Its place in the problem, for messages: "f". */
  readonly name: string;
  /** Its arguments before the parameters, at the start of the solve. A number stands for itself. */
  readonly values: readonly (Dense | number)[];
  readonly parameters?: Parameters;
}

/** The readings of one text, from the oldest to the newest, each with the values that it has built in. */
type Readings = { key: string; builtIn: string; reading: Reading; checked: boolean }[];

/** The readings that one formula keeps, for different shapes and fixed parameters. */
const MAX_READINGS = 16;
/** A formula that is made anew for each solve finds its readings by its text, within these limits. */
const MAX_RECENT = 64, MAX_RECENT_NODES = 2 ** 20;

const ofFormula = new WeakMap<Formula, Readings>(), recent = new Map<string, Readings>();

function readingsOf(formula: Formula): Readings {
  let readings = ofFormula.get(formula);
  if (!readings) ofFormula.set(formula, readings = recent.get(formula.source) ?? []);
  return readings;
}

function remember(source: string, readings: Readings): void {
  const nodes = (all: Readings) => all.reduce((sum, { reading }) => sum + reading.graph.size, 0);
  while (readings.length > MAX_READINGS || readings.length > 2 && nodes(readings) > MAX_RECENT_NODES) readings.shift();
  recent.delete(source);
  recent.set(source, readings);
  let total = nodes([...recent.values()].flat());
  for (const [text, old] of recent) {
    if (recent.size === 1 || recent.size <= MAX_RECENT && total <= MAX_RECENT_NODES) break;
    recent.delete(text);
    total -= nodes(old);
  }
}

/**
 * The program of a formula. It is the very same object for arguments and parameters of the same shapes, unless a fixed
 * parameter differs. On first use it is compared with the function itself.
 */
export function readFormula(formula: Formula, { name, values, parameters = {} }: Use): Reading {
  if (formula.reading) return formula.reading;
  let key = signature(parameters, false);
  for (const value of values) key += typeof value === "number" ? ";false" : `;${value.shape}${value.complex}`;
  const builtIn = ({ fixed }: Reading) =>
    fixed.length > 0 ? signature(fixed.map((name) => parameters[name]), true) : "";
  const readings = readingsOf(formula);
  let entry = readings.findLast((old) => old.key === key && old.builtIn === builtIn(old.reading));
  if (entry?.checked) return entry.reading;
  const args = values.map((value): Dense =>
    typeof value === "number" ? { shape: [], complex: false, data: Float64Array.of(value) } : value
  );
  if (!entry) {
    const reading = trace(formula.source, name, args, parameters);
    readings.push(entry = { key, builtIn: builtIn(reading), reading, checked: false });
    remember(formula.source, readings);
  }
  if (formula.original) compare(formula.original as () => unknown, entry.reading, name, args, parameters);
  entry.checked = Boolean(formula.original);
  return entry.reading;
}

/** A copy that the function may change at will. */
function plainCopy(value: ParameterValue): unknown {
  if (typeof value !== "object" || value === null) return value;
  const entries = entriesOf(value);
  if (entries) return Array.from(entries, plainCopy);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, plainCopy(entry)]));
}

/** The entries of what the function returned, in the order of a reading's outputs. */
function flatten(value: unknown, { shape, complex }: Reading): number[] {
  const flat = (part: unknown): number[] =>
    typeof part === "object" ? Array.from(part as ArrayLike<unknown>).flatMap(flat) : [Number(part)];
  if (!complex) return flat(value);
  const parts = value as { re?: unknown; im?: unknown };
  const [re, im] = (parts.re ?? parts.im) !== undefined ? [parts.re, parts.im] : [value];
  return [re, im].flatMap((part) => part === undefined ? Array(sizeOf(shape)).fill(0) : flat(part));
}

/** Throws if the compiled code and the function differ by more than their roundings can explain. */
function compare(
  fn: (...args: unknown[]) => unknown,
  reading: Reading,
  name: string,
  args: Dense[],
  parameters: Parameters,
): void {
  const plain = args.map((arg) => nest<unknown>(arg, (at) => arg.data[at], (items) => items, (re, im) => ({ re, im })));
  const wanted = flatten(fn(...plain, plainCopy(parameters)), reading);
  const inputs = [...args.map(({ data }) => data), packParameters(parameters)];
  const found = new Float64Array(reading.outputs.length);
  compile(reading)(found, ...inputs);
  // Where the function gives NaN, the graph may have dropped the cause with a factor of zero.
  const differs = (i: number) =>
    !Number.isNaN(wanted[i]) && found[i] !== wanted[i] &&
    !(Math.abs(found[i] - wanted[i]) <= 1e-10 * Math.min(Math.abs(wanted[i]), Number.MAX_VALUE));
  let suspects = wanted.map((_, i) => i).filter(differs);
  // Cancellation magnifies the last bits in which our functions differ from JavaScript's. Disturbing them shows how much.
  for (let trial = 0, count = 0; trial < 8 && suspects.length > 0; trial++) {
    const disturbed = interpret(
      reading,
      inputs,
      (value) => Number.isInteger(value) && trial % 2 === 0 ? value : value * (1 + 1e-14 * Math.sin(++count * count)),
    );
    suspects = suspects.filter((i) =>
      disturbed[i] !== wanted[i] && !(Math.abs(found[i] - wanted[i]) <= 10 * Math.abs(found[i] - disturbed[i]))
    );
  }
  if (suspects.length === 0 && wanted.length === found.length) return;
  const [at = 0] = suspects, entry = name + describeIndex(reading.shape, at);
  throw new TypeError(
    `Cannot read the formula ${name}: at the start the function gives ${entry} = ${wanted[at]}, but its text means ` +
      `${found[at]}. Check that nothing around it redefines Math or Array, or use a plain function in its place`,
  );
}
