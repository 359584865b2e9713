import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkInteger, checkOptions } from "../array/checks.ts";
import { placesOf, sizeOf } from "../array/dense.ts";
import { shapeOf, toDense } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import { type Curve, isJoined, type PlaneChart } from "./chart.ts";
import { type Figure, figureOf } from "./figure.ts";
import { type History, type Part, partReader, PARTS, readHistory, takePart } from "./history.ts";
import { checkLabel, checkLabels, type Label, labelOf } from "./label.ts";
import { AXES_OPTIONS, type AxesOptions, planeChart } from "./options.ts";
import { sample } from "./sampling/sample.ts";
import { type Appearance, listOf, readSeries, type Series, seriesList } from "./series.ts";
import { isSwept, slicesOf, type Swept } from "./sweep_plots.ts";

/** Statistics over time. The result of an ensemble with `saveAt` is one. */
export interface MeanHistory {
  /** The times. */
  readonly t: RealInput;
  /** The mean, with time as the first axis. */
  readonly mean: ArrayInput;
  /** The standard error of the mean. */
  readonly standardError?: ArrayInput;
  /** The variance of the paths. */
  readonly variance?: ArrayInput;
}

/** Anything that {@linkcode linePlot} draws. */
export type LineInput = Series | (Swept & Appearance) | (History & Appearance) | (MeanHistory & Appearance);

/** The options of {@linkcode linePlot}. All beyond the axes concern solutions and ensembles. */
export interface LineOptions extends AxesOptions {
  /** The entries of the state to draw: indices, or `[row, column]` for a matrix. By default all. */
  readonly components?: readonly (number | readonly number[])[];
  /** The name of each entry that is drawn. */
  readonly labels?: readonly Label[];
  /** The entry to put on the horizontal axis in place of time, for a phase portrait. */
  readonly against?: number | readonly number[];
  /** What to draw of a complex state. By default the real part, and the imaginary part dashed. */
  readonly part?: Part;
  /** The band around a mean: its 95% confidence interval (the default), one standard deviation of the paths, or none. */
  readonly band?: "confidence" | "deviation" | "none";
}

/** A series, and what its curve needs besides if it is a sampled solution. */
interface Entry {
  readonly series: Series;
  readonly sampled?: Pick<Curve, "x" | "course">;
}

const ACTION = "plot";
const STATE_OPTIONS = ["components", "labels", "against", "part", "band"] as const;
/** More entries than this get no legend unless they are named. */
const MAX_NAMED = 12;
const MAX_COMPONENTS = 256;
/** The 97.5% quantile of the normal distribution. */
const NORMAL_QUANTILE = 1.959964;

function flatIndex(name: string, component: number | readonly number[], shape: readonly number[]): number {
  if (!Array.isArray(component)) return checkInteger(ACTION, name, component, 0, sizeOf(shape) - 1);
  if (component.length !== shape.length) {
    throw new TypeError(`Cannot ${ACTION}: ${name} has ${component.length} indices, but needs ${shape.length}`);
  }
  return shape.reduce((flat, n, axis) => flat * n + checkInteger(ACTION, name, component[axis], 0, n - 1), 0);
}

/** The name of an entry of the state, such as "y[0, 1]". */
export function componentName(flat: number, shape: readonly number[]): string {
  if (sizeOf(shape) === 1) return "y";
  return `y[${placesOf(flat, shape).join(", ")}]`;
}

function pickComponents(shape: readonly number[], { components }: LineOptions, against?: number): number[] {
  if (components !== undefined) return listOf(components).map((entry) => flatIndex("a component", entry, shape));
  const size = sizeOf(shape);
  if (size <= MAX_COMPONENTS) return Array.from({ length: size }, (_, k) => k).filter((k) => k !== against);
  throw new RangeError(`Cannot ${ACTION}: the state has ${size} entries. Pick components, or use heatMap or snapshots`);
}

/** A function from an entry and its mean to the band around that mean. */
function bandsOf(input: MeanHistory, shape: readonly number[], kind: LineOptions["band"]) {
  const name = kind === "deviation" ? "variance" : "standardError";
  if (kind === "none" || (kind === undefined && input[name] === undefined)) return undefined;
  const spread = toDense(input[name]!, name, { action: ACTION, shape, allowNonFinite: true });
  return (entry: number, part: Part, mean: Float64Array): Series["band"] => {
    if (part !== "re" && part !== "im") return undefined;
    const half = takePart(spread, spread.complex ? part : "re", entry, sizeOf(shape.slice(1)), shape[0])
      .map((value) => name === "variance" ? Math.sqrt(value) : NORMAL_QUANTILE * value);
    return { lower: mean.map((value, k) => value - half[k]), upper: mean.map((value, k) => value + half[k]) };
  };
}

/** The series of a solution or an ensemble, and the names of their axes. The figure has `among` inputs, and `axes`. */
function expand(input: (History | MeanHistory) & Appearance, options: LineOptions, among: number, axes: PlaneChart) {
  const isMean = "mean" in input, alone = among === 1, { style, color, faint } = input;
  if (isMean && sizeOf(shapeOf(input.t)) === 1) {
    throw new TypeError(`Cannot ${ACTION}: the ensemble has one time only. Give it saveAt, or draw a histogram`);
  }
  const history = isMean ? { t: input.t, y: input.mean } : input;
  const saved = readHistory(ACTION, history, isMean ? "mean" : "y"), { states } = saved;
  const shape = states.shape.slice(1), bands = isMean ? bandsOf(input, states.shape, options.band) : undefined;
  const against = options.against === undefined ? undefined : flatIndex("against", options.against, shape);
  const entries = pickComponents(shape, options, against);
  const labels = checkLabels(ACTION, "labels", options.labels, entries.length);
  const parts: Part[] = options.part ? [options.part] : states.complex ? ["re", "im"] : ["re"];
  const named = (name: string, part: Part) => states.complex || part !== "re" ? PARTS[part].name(name) : name;
  const nameOf = (k: number, part: Part) =>
    labels && parts.length === 1 ? labels[k] : named(labels?.[k] ?? componentName(entries[k], shape), part);
  const single = entries.length * parts.length === 1;
  const bandName = options.band === "deviation" ? "mean ± standard deviation" : "mean with 95% confidence band";
  const owner = checkLabel(ACTION, "label", input.label) ??
    (bands && single ? bandName : isMean && !alone ? "mean" : undefined);

  const readers = (entry: number) => parts.map((part) => partReader(part, entry, sizeOf(shape)));
  const { t, columns, course } = sample(ACTION, history, saved, [
    { quantities: entries.flatMap(readers), axis: axes.y },
    { quantities: against === undefined ? [] : readers(against), axis: axes.x },
  ], { joined: isJoined(style), window: against === undefined ? axes.x.range : undefined, among });

  const series = entries.flatMap((entry, k) =>
    parts.map((part, p): Entry => {
      const x = against === undefined ? t : columns[entries.length * parts.length + p];
      const y = columns[k * parts.length + p];
      const name = single || (!labels && entries.length > MAX_NAMED) ? undefined : nameOf(k, part);
      const text = [owner, name].filter((text) => text !== undefined).join(": ") || undefined;
      const shared = alone && parts.length > 1 ? k : undefined;
      const band = bands?.(entry, part, y);
      const look = { faint, style: p > 0 ? "dashed" : style, color: color ?? shared };
      return { series: { x, y, band, ...look, label: text && labelOf(text) }, sampled: course && { x, course } };
    })
  );
  const xLabel = against === undefined ? "t" : componentName(against, shape);
  return { series, xLabel, yLabel: single ? nameOf(0, parts[0]) : isMean ? "mean" : "y" };
}

/** A sweep as histories along its saved times, or else along its first axis, with one for each place on the others. */
function historiesOf(sweep: Swept & Appearance): Exclude<LineInput, Swept>[] {
  const { drawn: [{ name, values }], slices } = slicesOf(ACTION, sweep, {
    count: 1,
    most: MAX_COMPONENTS,
    timeFirst: true,
  });
  const { style, color, faint } = sweep, owner = checkLabel(ACTION, "label", sweep.label);
  return slices.map(({ label, y }) => {
    const text = [owner, slices.length > MAX_NAMED ? undefined : label].filter(Boolean).join(", ");
    return { t: values, y, along: name, label: text ? labelOf(text) : undefined, style, color, faint };
  });
}

/**
 * Draws series, solutions, sweeps and the means of ensembles, alone or in a list. A solution is sampled until its
 * curve is resolved, and what is finer than a pixel shows as its envelope.
 *
 * Each reading costs about a step, and a figure takes at most half a million, or fewer of a large state. What is not
 * resolved by then is drawn as dots in a pale band, and a narrower `xRange` resolves it. A jump is a dotted line. A
 * noisy path is joined at a few thousand points. The styles "both" and "points" show the steps alone. A huge value
 * stretches the axis, and on a log axis a zero is followed a long way down, so give `yRange` in those cases.
 *
 * @example
 * ```ts
 * import { linePlot } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const x = [0, 1, 2, 3];
 * const figure = linePlot({ x, y: x.map((t) => Math.exp(-t)), label: "decay" }, { xLabel: "t", yLog: true });
 * assert.match(await figure.toSvg(), />decay</);
 * ```
 */
export function linePlot(input: LineInput | readonly LineInput[], options: LineOptions = {}): Figure {
  checkArguments("linePlot", arguments, 2);
  if (Array.isArray(options) || typeof options === "object" && options !== null && "stride" in options) {
    throw new TypeError(`Cannot ${ACTION}: got an array in place of the options. Write linePlot({ x, y })`);
  }
  checkOptions(ACTION, options, [...AXES_OPTIONS, ...STATE_OPTIONS]);
  checkChoice(ACTION, "part", options.part ?? "re", Object.keys(PARTS));
  checkChoice(ACTION, "band", options.band ?? "none", ["confidence", "deviation", "none"]);
  const items = seriesList(ACTION, input).flatMap((item) => isSwept(item) ? historiesOf(item) : [item]);
  const bare = planeChart(ACTION, [], options);
  let defaults: { xLabel: string; yLabel: string } | undefined;
  const entries = items.flatMap((item): Entry[] => {
    if (typeof item !== "object" || item === null || "x" in item) return [{ series: item }];
    if (!("t" in item) || item.t === undefined) {
      throw new TypeError(`Cannot ${ACTION}: need a series { x, y }, a solution { t, y } or an ensemble with saveAt`);
    }
    const { series, ...axes } = expand(item, options, items.length, bare);
    defaults ??= "along" in item && options.against === undefined ? { ...axes, xLabel: item.along as string } : axes;
    return series;
  });
  const idle = defaults ? undefined : STATE_OPTIONS.find((name) => options[name] !== undefined);
  if (idle) throw new TypeError(`Cannot ${ACTION}: the option ${idle} is for solutions { t, y }, and there is none`);
  const curves = readSeries(ACTION, entries.map(({ series }) => series))
    .map((curve, k) => ({ ...curve, ...entries[k].sampled }));
  return figureOf(planeChart(ACTION, curves, options, defaults));
}
