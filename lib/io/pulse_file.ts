/** Pulses on disk: exactly as JSON, and sampled as CSV. The format is described in docs/formats.md. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions, checkPositive, describeValue } from "../array/checks.ts";
import { areAlike, checkPulses, pulsesIn } from "../control/pulse/lists.ts";
import { type Pulse, readSpline, readSteps } from "../control/pulse/spline.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { csvCell, csvPieces } from "./csv_writer.ts";
import { decodeText } from "./read.ts";
import { checkPath, readBytes } from "../platform/files.ts";

const FORMAT = "lieflow-pulse", VERSION = 2;
/** Above the size of the largest spline. */
const MAX_BYTES = 2 ** 28;
const MAX_SAMPLES = 2 ** 24;
/** Times that differ by this share of the duration count as one. */
const ROUNDING = 1e-13;

/** What a pulse file holds. The result of `optimizePulse` is one. */
export interface PulseRecord {
  /** The pulse, or the first of several. */
  readonly pulse: Pulse;
  /** The pulse of each drive. If there are several, `pulse` is not read. */
  readonly pulses?: readonly Pulse[];
  /** The angle of the rotation that follows the pulse, if it was saved. */
  readonly theta?: number;
  /** The cost that was found for the pulse, if it was saved. */
  readonly cost?: number;
}

/** What can be saved: a pulse, a list with one for each drive, or a record of either. */
export type PulseSource =
  | Pulse
  | readonly Pulse[]
  | PulseRecord
  | Omit<PulseRecord, "pulse"> & { pulses: readonly Pulse[] };

/** How `writePulseCsv` samples. Give at most one of `samples` and `dt`. */
export interface PulseCsvOptions {
  /** The number of equally spaced samples, with both ends. Default 1001, or one for each step of pulses on a clock. */
  samples?: number;
  /** The generator's clock period: the samples are at 0, dt, 2dt, … for as long as the pulse lasts. */
  dt?: number;
  /** The headers of the time and of each drive. Default `["time", "value"]`, or `["time", "value0", "value1", …]`. */
  names?: readonly string[];
}

function checkRecord(action: string, source: PulseSource): PulseRecord & { readonly pulses: readonly Pulse[] } {
  const record = Object(source), pulses = checkPulses(action, "the pulse", pulsesIn(source));
  const optional = (name: "theta" | "cost") =>
    record[name] === undefined ? {} : { [name]: checkNumber(action, name, record[name]) };
  return { pulse: pulses[0], pulses, ...optional("theta"), ...optional("cost") };
}

/** JSON on one line. Unlike `JSON.stringify`, it keeps the sign of zero. */
function exactJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(exactJson).join(", ")}]`;
  return typeof value === "number" ? csvCell(value) : JSON.stringify(value);
}

/** The members of an object, each on a line of its own. */
function memberLines(members: object, indent: string): string {
  return Object.entries(members).map(([key, value]) => `${indent}"${key}": ${exactJson(value)}`).join(",\n");
}

function membersOf({ smoothness, durations, values, slopes, higherDerivatives }: Pulse): object {
  return smoothness < 0 ? { durations, steps: values } : { durations, values, slopes, higherDerivatives };
}

/**
 * Saves a pulse, or one for each drive, as JSON, to the last bit, in one atomic write. Given the result of `optimizePulse`, it saves `theta`
 * and `cost` too.
 *
 * @example
 * ```ts
 * import { hermiteSpline } from "@lieflow/lieflow/control";
 * import { loadPulse, savePulse } from "@lieflow/lieflow/io";
 * import assert from "node:assert";
 *
 * const ramp = hermiteSpline({ durations: [0.1], values: [0, Math.PI], slopes: [0, 0] });
 * const path = await Deno.makeTempFile();
 * await savePulse(path, { pulse: ramp, theta: 0.25 });
 * const { pulse, theta } = await loadPulse(path);
 * assert.deepStrictEqual([pulse.values, theta], [ramp.values, 0.25]);
 * await Deno.remove(path);
 * ```
 */
export async function savePulse(path: string | URL, source: PulseSource): Promise<void> {
  checkArguments("savePulse", arguments, 2);
  const action = "save a pulse";
  const name = checkPath(action, path);
  const { pulse, pulses, ...found } = checkRecord(action, source);
  // One spline needs only version 1, which every release can read.
  const single = pulses.length === 1 && pulse.smoothness >= 0;
  const head = memberLines({ format: FORMAT, version: single ? 1 : VERSION, ...found }, "  ");
  const items = () => pulses.map((item) => `    {\n${memberLines(membersOf(item), "      ")}\n    }`).join(",\n");
  const body = single ? memberLines(membersOf(pulse), "  ") : `  "pulses": [\n${items()}\n  ]`;
  await writeAtomically(name, `{\n${head},\n${body}\n}\n`);
}

async function readJson(action: string, path: string): Promise<unknown> {
  const text = decodeText(action, await readBytes(action, path, MAX_BYTES, "No pulse file is so large"));
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new SyntaxError(`Cannot ${action}: the file is damaged or is not JSON (${(cause as Error).message})`, {
      cause,
    });
  }
}

function readPulse(action: string, stored: unknown, mayStep: boolean): Pulse {
  const data = Object(stored), stepped = mayStep && "steps" in data;
  // Without one of these it would still be a pulse, but another one.
  const keys = stepped ? ["durations", "steps"] : ["durations", "values", "slopes", "higherDerivatives"];
  const missing = keys.find((key) => !Array.isArray(data[key]));
  if (missing) throw new TypeError(`Cannot ${action}: the file is damaged, for it has no list "${missing}"`);
  checkOptions(action, data, keys);
  return stepped ? readSteps(action, { durations: data.durations, values: data.steps }) : readSpline(action, data);
}

/** Reads a file of `savePulse`. A damaged file, or one of a newer version, is refused with the reason. */
export async function loadPulse(path: string | URL): Promise<PulseRecord & { readonly pulses: readonly Pulse[] }> {
  checkArguments("loadPulse", arguments, 1);
  const name = checkPath("load a pulse", path), action = `load the pulse in ${name}`;
  const { format, version, theta, cost, ...data } = Object(await readJson(action, name));
  if (format !== FORMAT) {
    throw new TypeError(`Cannot ${action}: its "format" is ${describeValue(format)}, but must be "${FORMAT}"`);
  }
  if (checkInteger(action, 'its "version"', version) > VERSION) {
    throw new RangeError(
      `Cannot ${action}: its format has version ${version}, but this Lieflow reads up to ${VERSION}. Use a newer Lieflow`,
    );
  }
  if (version === 1) return checkRecord(action, { pulse: readPulse(action, data, false), theta, cost });
  if (!Array.isArray(data.pulses) || data.pulses.length === 0) {
    throw new TypeError(`Cannot ${action}: the file is damaged, for it has no list "pulses"`);
  }
  checkOptions(action, data, ["pulses"]);
  const pulses = data.pulses.map((item: unknown, k: number) => readPulse(`load pulse ${k} in ${name}`, item, true));
  return checkRecord(action, { pulses, theta, cost });
}

/** The number of rows, and the time of each. Steps end with their last tick, and a spline with its last value. */
function sampling(
  action: string,
  pulses: readonly Pulse[],
  { samples, dt }: PulseCsvOptions,
): [number, (k: number) => number] {
  const [{ duration, durations, knots }] = pulses, stepped = pulses.every(({ smoothness }) => smoothness < 0);
  const counted = (count: number, least = 2) =>
    checkInteger(action, "the number of samples", count, least, MAX_SAMPLES);
  if (dt === undefined) {
    if (samples === undefined && stepped && areAlike(pulses)) return [durations.length, (k) => knots[k]];
    const count = counted(samples ?? 1001);
    return [count, (k) => duration * (k / (count - 1))];
  }
  if (samples !== undefined) throw new TypeError(`Cannot ${action}: give samples or dt, not both`);
  const ticks = duration / checkPositive(action, "dt", dt), whole = Math.floor(ticks * (1 + ROUNDING));
  if (whole === 0) throw new RangeError(`Cannot ${action}: dt is ${dt}, but the pulse lasts only ${duration}`);
  return [stepped ? counted(Math.ceil(ticks * (1 - ROUNDING)), 1) : counted(whole + 1), (k) => k * dt];
}

/** Writes samples as CSV for a waveform generator: a column of times, and one for each drive. The write is atomic. */
export async function writePulseCsv(
  path: string | URL,
  source: PulseSource,
  options: PulseCsvOptions = {},
): Promise<void> {
  checkArguments("writePulseCsv", arguments, 3);
  const action = "export a pulse", name = checkPath(action, path), { pulses } = checkRecord(action, source);
  checkOptions(action, options, ["samples", "dt", "names"]);
  const { names = ["time", ...pulses.map((_, k) => pulses.length === 1 ? "value" : `value${k}`)] } = options;
  if (!Array.isArray(names) || names.length !== pulses.length + 1 || names.some((text) => typeof text !== "string")) {
    throw new TypeError(
      `Cannot ${action}: names is ${describeValue(names)}, but must be ${
        pulses.length + 1
      } strings, for the time and each drive`,
    );
  }
  const [count, time] = sampling(action, pulses, options);
  // A time that is a tick but for rounding belongs to the step that starts there.
  const sample = ({ at, smoothness, duration }: Pulse, t: number) => at(smoothness < 0 ? t + ROUNDING * duration : t);
  function* rows() {
    for (let k = 0; k < count; k++) yield [time(k), ...pulses.map((pulse) => sample(pulse, time(k)))];
  }
  await writeAtomically(name, csvPieces(names, rows()));
}
