/** From values to pixels, and the ticks along the way. */
import { ticks } from "d3-array";
import type { Range, Scale } from "../chart.ts";
import { formatExponential, formatNumber, superscript } from "../text.ts";

/** A labelled place, in pixels from the low end of the axis. */
export interface Tick {
  readonly at: number;
  readonly label: string;
}

/** Points far outside are held at this many pixels, so that arithmetic on them stays exact enough. */
const FAR = 1e9;

/** The ends of an axis that shows `range`, with a `margin` as a fraction of it on each side. */
export function endsOf(range: Range | undefined, log: boolean, margin = 0): Range {
  const [low, high] = range ? log ? range.map(Math.log10) : range : [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const extra = low === high
    ? (log ? 0.5 : size / 10 || 1)
    : Math.max(margin * high - margin * low, 8 * Number.EPSILON * size - (high - low));
  return [Math.max(low - extra, -Number.MAX_VALUE), Math.min(high + extra, Number.MAX_VALUE)];
}

/** The pixels from the low end to `value`, or NaN if the axis cannot show it. */
export function place({ ends, log, length }: Scale, value: number): number {
  const low = ends[0], high = ends[1], warped = log ? Math.log10(value) : value;
  if (!Number.isFinite(warped)) return NaN;
  return Math.max(-FAR, Math.min(FAR, length * ((warped / 2 - low / 2) / (high / 2 - low / 2))));
}

/** `place` of each value, or with `downwards` the pixels from the high end. */
export function placeAll(scale: Scale, values: Float64Array, downwards = false): Float64Array {
  const pixels = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) {
    pixels[k] = downwards ? scale.length - place(scale, values[k]) : place(scale, values[k]);
  }
  return pixels;
}

/** The value that lies `pixels` from the low end. */
export function valueAt({ ends: [low, high], log, length }: Scale, pixels: number): number {
  const share = pixels / length, warped = low * (1 - share) + high * share;
  return log ? 10 ** warped : warped;
}

function roundValues([low, high]: Range, count: number): number[] {
  const values: number[] = ticks(low, high, count);
  return values.length >= 3 ? values : ticks(low, high, count + 2);
}

function linearLabels(range: Range, count: number): [number, string][] {
  const values = roundValues(range, count), step = values[1] - values[0] || range[1] - range[0];
  const size = Math.max(Math.abs(range[0]), Math.abs(range[1]));
  const digits = Math.min(16, Math.max(2, Math.ceil(Math.log10(size / step)) + 2));
  const scientific = size < 5e-3 || size >= 1e6;
  return values.map((value) => [value, (scientific && value ? formatExponential : formatNumber)(value, digits)]);
}

function logLabels([low, high]: Range, count: number): [number, string][] {
  if (high - low < 0.7) return linearLabels([10 ** low, 10 ** high], Math.min(count, 4));
  const labels: [number, string][] = [], plain = low >= -3.5 && high <= 4.5;
  const stride = [1, 2, 3, 4, 5, 10, 20, 50, 100].find((each) => (high - low) / each <= count + 2) ?? 200;
  const mantissas = high - low < Math.min(2.4, (count + 1) / 3) ? [1, 2, 5] : high - low < 2.8 ? [1, 3] : [1];
  for (let power = Math.floor(low / stride) * stride; power <= high + 1e-9; power += stride) {
    for (const mantissa of mantissas) {
      const value = Number(`${mantissa}e${power}`), raised = `10${superscript(String(power))}`;
      labels.push([value, plain ? String(value) : mantissa === 1 ? raised : `${mantissa}·${raised}`]);
    }
  }
  return labels;
}

/** Round values about `spacing` pixels apart. With `angles`, multiples of π/2 if the axis spans one turn. */
export function ticksOf(scale: Scale, spacing: number, angles = false): Tick[] {
  const { ends, log, length } = scale, count = Math.max(3, Math.round(length / spacing));
  const labels = angles && ends[0] === -Math.PI && ends[1] === Math.PI
    ? ["-π", "-π/2", "0", "π/2", "π"].map((label, k): [number, string] => [(k - 2) * Math.PI / 2, label])
    : (log ? logLabels : linearLabels)(ends, count);
  return labels.map(([value, label]) => ({ at: place(scale, value), label: label.replaceAll("-", "−") }))
    .filter(({ at }) => at > -0.5 && at < length + 0.5);
}
