/** Pulses on disk: exactly as JSON, and sampled as CSV. The format is described in docs/control.md. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions, checkPositive, describeValue } from "../array/checks.ts";
import { checkPulse, type HermiteSplineSpec, type Pulse, readSpline } from "../control/pulse/spline.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { csvCell, csvPieces } from "./csv_writer.ts";
import { decodeText } from "./read.ts";
import { checkPath, readBytes } from "../platform/files.ts";

const FORMAT = "lieflow-pulse", VERSION = 1;
/** Above the size of the largest spline. */
const MAX_BYTES = 2 ** 28;
const MAX_SAMPLES = 2 ** 24;

/** What a pulse file holds. The result of `optimizePulse` is one. */
export interface PulseRecord {
  /** The pulse. */
  readonly pulse: Pulse;
  /** The angle of the rotation that follows the pulse, if it was saved. */
  readonly theta?: number;
  /** The cost that was found for the pulse, if it was saved. */
  readonly cost?: number;
}

/** How `writePulseCsv` samples. Give at most one of `samples` and `dt`. */
export interface PulseCsvOptions {
  /** The number of equally spaced samples, with both ends. Default 1001. */
  samples?: number;
  /** The generator's clock period: the samples are at 0, dt, 2dt, … for as long as the pulse lasts. */
  dt?: number;
  /** The headers of the two columns. Default `["time", "value"]`. */
  names?: readonly string[];
}

function checkRecord(action: string, source: Pulse | PulseRecord): PulseRecord {
  const record = (source as PulseRecord | undefined)?.pulse ? source as PulseRecord : { pulse: source as Pulse };
  const optional = (name: "theta" | "cost") =>
    record[name] === undefined ? {} : { [name]: checkNumber(action, name, record[name]) };
  return { pulse: checkPulse(action, "the pulse", record.pulse), ...optional("theta"), ...optional("cost") };
}

/** JSON on one line. Unlike `JSON.stringify`, it keeps the sign of zero. */
function exactJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(exactJson).join(", ")}]`;
  return typeof value === "number" ? csvCell(value) : JSON.stringify(value);
}

/**
 * Saves a pulse as JSON, to the last bit, in one atomic write. Given the result of `optimizePulse`, it saves `theta`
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
export async function savePulse(path: string | URL, source: Pulse | PulseRecord): Promise<void> {
  checkArguments("savePulse", arguments, 2);
  const action = "save a pulse", name = checkPath(action, path), { pulse, ...found } = checkRecord(action, source);
  const { durations, values, slopes, higherDerivatives } = pulse;
  const members = { format: FORMAT, version: VERSION, ...found, durations, values, slopes, higherDerivatives };
  const lines = Object.entries(members).map(([key, value]) => `  "${key}": ${exactJson(value)}`);
  await writeAtomically(name, `{\n${lines.join(",\n")}\n}\n`);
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

/** Reads a file of `savePulse`. A damaged file, or one of a newer version, is refused with the reason. */
export async function loadPulse(path: string | URL): Promise<PulseRecord> {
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
  // Without one of these it would still be a spline, but another one.
  const missing = ["durations", "values", "slopes", "higherDerivatives"].find((key) => !Array.isArray(data[key]));
  if (missing) throw new TypeError(`Cannot ${action}: the file is damaged, for it has no list "${missing}"`);
  return checkRecord(action, { pulse: readSpline(action, data as HermiteSplineSpec), theta, cost });
}

/** Writes a pulse's samples as two columns of CSV, time and value, for a waveform generator. The write is atomic. */
export async function writePulseCsv(
  path: string | URL,
  source: Pulse | PulseRecord,
  options: PulseCsvOptions = {},
): Promise<void> {
  checkArguments("writePulseCsv", arguments, 3);
  const action = "export a pulse", name = checkPath(action, path), { duration, at } = checkRecord(action, source).pulse;
  checkOptions(action, options, ["samples", "dt", "names"]);
  const { samples, dt, names = ["time", "value"] } = options;
  if (samples !== undefined && dt !== undefined) throw new TypeError(`Cannot ${action}: give samples or dt, not both`);
  if (!Array.isArray(names) || names.length !== 2 || names.some((text) => typeof text !== "string")) {
    throw new TypeError(`Cannot ${action}: names is ${describeValue(names)}, but must be two strings`);
  }
  const ticks = dt === undefined ? undefined : Math.floor(duration / checkPositive(action, "dt", dt) * (1 + 1e-13)) + 1;
  if (ticks === 1) throw new RangeError(`Cannot ${action}: dt is ${dt}, but the pulse lasts only ${duration}`);
  const count = checkInteger(action, "the number of samples", ticks ?? samples ?? 1001, 2, MAX_SAMPLES);
  function* rows() {
    for (let k = 0; k < count; k++) {
      const t = dt === undefined ? duration * (k / (count - 1)) : k * dt;
      yield [t, at(t)];
    }
  }
  await writeAtomically(name, csvPieces(names, rows()));
}
