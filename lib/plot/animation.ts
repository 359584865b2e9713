import { checkArguments } from "../array/arguments.ts";
import { loading } from "../platform/interrupt.ts";
import { checkInteger, checkOptions, checkPositive } from "../array/checks.ts";
import { type Dense, sizeOf, toView, zeros } from "../array/dense.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { deliver, type MediaBundle } from "../platform/display.ts";
import type { SphereChart, Trajectory } from "./chart.ts";
import { matchColors } from "./colors.ts";
import { FIELD_OPTIONS, fieldCharts, type FieldOptions } from "./field_plots.ts";
import { checkExtension } from "./figure.ts";
import type { Still } from "./formats/gif.ts";
import { PIXELS_PER_INCH, readSizing, type SaveOptions, type Sizing } from "./formats/save_options.ts";
import { type History, nearestRow, readHistory, stateReader, type States } from "./history.ts";
import { FIGURE_OPTIONS } from "./options.ts";
import { coordinatesOf, SPHERE_OPTIONS, sphereChart, type SphereOptions } from "./sphere_plot.ts";
import { formatExponential } from "./text.ts";

/** A loop of pictures. It shows itself as the last value of a notebook cell. */
export interface Animation {
  /** Writes it to a file whose name ends in `.gif`. After a failure, the old file is as it was. */
  save(path: string | URL, options?: SaveOptions): Promise<void>;
}

/** The options of {@linkcode animate}: those of `fieldPlot` for a field, or of `spherePlot` for a sphere. */
export interface AnimationOptions extends FieldOptions, SphereOptions {
  /** The number of pictures. Default 60. A solution that is not continuous gives at most its saved states. */
  readonly frames?: number;
  /** The length of the loop in seconds. Default 4. */
  readonly duration?: number;
}

const ACTION = "animate";
/** The samples in the trail of a state on its sphere. A longer trail would hide the state. */
const TRAIL = 2000;

/** The states at `count` even times, or else the saved ones that are nearest to those times. */
function framesOf(solution: History, saved: States, count: number): States {
  const { times, states } = saved, first = times[0], last = times[times.length - 1];
  const even = Array.from(
    { length: count },
    (_, k) => k === count - 1 ? last : first + (last - first) * k / (count - 1),
  );
  const nearest = (time: number) => nearestRow(times, time);
  const stateAt = stateReader(ACTION, solution, saved);
  const rows = stateAt ? [] : times.length <= count ? [...times.keys()] : [...new Set(even.map(nearest))];
  const chosen = Float64Array.from(stateAt ? even : rows.map((row) => times[row]));
  const shape = states.shape.slice(1), size = sizeOf(shape), frames = zeros([chosen.length, ...shape], states.complex);
  chosen.forEach((t, k) => {
    const read = stateAt?.(t), from: Dense = read ?? states, row = read ? 0 : rows[k] ?? nearest(t);
    if (!read) chosen[k] = times[row];
    for (let part = 0; part < (states.complex ? 2 : 1); part++) {
      const start = (part * from.shape[0] + row) * size;
      frames.data.set(from.data.subarray(start, start + size), (part * chosen.length + k) * size);
    }
  });
  return { times: chosen, states: frames };
}

/** For each frame: the whole path faintly, the trail behind the state, and the state as a dot. */
function sphereCharts(solution: History, saved: States, frames: States, options: SphereOptions): SphereChart[] {
  const whole = matchColors(sphereChart(ACTION, [solution], { width: 360, ...options })) as SphereChart;
  const [path] = whole.curves;
  const [{ columns: dots }] = sphereChart(ACTION, [{ y: toView(frames.states) }], { radius: whole.radius }).curves;
  const times = path.course?.t ?? saved.times, direction = Math.sign(times[times.length - 1] - times[0]);
  const faint = { ...path, faint: true, color: "#808080", label: undefined };
  return Array.from(frames.times, (now, k) => {
    const count = times.findLastIndex((t) => (now - t) * direction >= 0) + 1;
    const upTo = (list: Float64Array) => list.subarray(Math.max(0, count - TRAIL), count), { course } = path;
    const recent = course && { ...course, t: upTo(course.t), doubt: upTo(course.doubt) };
    const trail = { ...path, columns: path.columns.map(upTo), course: recent };
    const columns = dots.map((column) => column.subarray(k, k + 1));
    const dot: Trajectory = { style: "points", color: "#d55e00", marker: 0, faint: false, large: true, columns };
    return { ...whole, curves: [faint, trail, dot] };
  });
}

/** The times as texts with the same digits, so that the title does not jitter. */
function clockOf(times: Float64Array): (t: number) => string {
  const step = Math.abs(times[times.length - 1] - times[0]) / times.length, decimals = 1 - Math.floor(Math.log10(step));
  const text = (t: number) =>
    decimals > 6 || Math.abs(t) >= 1e6 ? formatExponential(t, 4) : t.toFixed(Math.max(0, decimals));
  return (t) => `t = ${text(t).replace(/^-(?=[0.]*$)/, "").replaceAll("-", "−")}`;
}

class GifAnimation implements Animation {
  readonly #stills: readonly Still[];
  readonly #seconds: number;

  constructor(stills: readonly Still[], seconds: number) {
    this.#stills = stills;
    this.#seconds = seconds;
  }

  async #encode(sizing: Sizing): Promise<Uint8Array> {
    return (await loading(import("./formats/gif.ts"))).toGif(this.#stills, this.#seconds, sizing);
  }

  async save(path: string | URL, options: SaveOptions = {}): Promise<void> {
    const action = "save the animation";
    checkExtension(action, path, ["gif"]);
    await writeAtomically(path, await this.#encode(readSizing(action, options, PIXELS_PER_INCH)));
  }

  toString(): string {
    return `[Animation: ${this.#stills.length} frames]`;
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  async [Symbol.for("Jupyter.display")](): Promise<MediaBundle> {
    const { toBase64 } = await loading(import("./formats/bytes.ts"));
    const file = toBase64(await this.#encode({ dpi: PIXELS_PER_INCH }));
    // Converters of notebooks know no image/gif, but they all keep an image in HTML.
    const image = `<img src="data:image/gif;base64,${file}" alt="Animation" style="max-width:100%;height:auto">`;
    return deliver({ "image/gif": file, "text/html": image, "text/plain": this.toString() });
  }
}

/**
 * Shows a solution as a loop: a field in one or two dimensions, on one scale throughout, or a state on its sphere.
 * A state is put on a sphere if `spherePlot` takes it and no option of fields, such as `grid`, is given.
 *
 * @example
 * ```ts
 * import { animate } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const x = Array.from({ length: 50 }, (_, k) => k / 8), t = [0, 1, 2, 3];
 * const wave = animate({ t, y: t.map((s) => x.map((a) => Math.sin(a - s))) }, { x, duration: 1 });
 * assert.equal(String(wave), "[Animation: 4 frames]"); // await wave.save("wave.gif")
 * ```
 */
export function animate(solution: History, options: AnimationOptions = {}): Animation {
  checkArguments("animate", arguments, 2);
  checkOptions(ACTION, options, [...FIELD_OPTIONS, ...SPHERE_OPTIONS, "frames", "duration"]);
  const { frames: count = 60, duration = 4, ...look } = options, saved = readHistory(ACTION, solution);
  if (!(Math.abs(saved.times[saved.times.length - 1] - saved.times[0]) > 0)) {
    throw new RangeError(`Cannot ${ACTION}: the solution has one time only. Give it saveAt with several`);
  }
  const frames = framesOf(solution, saved, checkInteger(ACTION, "frames", count, 2, 1000)), { times, states } = frames;
  const given = Object.entries(look).flatMap(([name, value]) => value === undefined ? [] : [name]);
  const onSphere = coordinatesOf(states) && given.every((name) => SPHERE_OPTIONS.includes(name));
  const idle = given.find((name) => SPHERE_OPTIONS.includes(name) && !FIGURE_OPTIONS.includes(name));
  if (!onSphere && idle) {
    throw new TypeError(`Cannot ${ACTION}: the option ${idle} is for a sphere, but this is a field`);
  }
  const part = look.part ?? (states.complex ? "density" : "re");
  const charts = onSphere
    ? sphereCharts(solution, saved, frames, look)
    : fieldCharts(ACTION, states, [...times.keys()], part, look).map(matchColors);
  const clock = clockOf(times), steps = times.map((t, k) => Math.abs((times[k + 1] ?? times[k - 1]) - t));
  const total = steps.reduce((sum, step) => sum + step);
  const stills = charts.map((chart, k): Still => {
    const title = [chart.title, clock(times[k])].filter(Boolean).join(", ");
    return { chart: { ...chart, title }, share: steps[k] / total };
  });
  return new GifAnimation(stills, checkPositive(ACTION, "duration", duration));
}
