import { checkArguments } from "../array/arguments.ts";
import { checkOptions, describeValue } from "../array/checks.ts";
import { sizeOf } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { FitResult } from "../fitting/result.ts";
import { leavesOf } from "./chart.ts";
import { chartOf, type Figure, panels } from "./figure.ts";
import { takePart } from "./history.ts";
import { checkLabels, type Label, labelOf } from "./label.ts";
import { componentName, linePlot } from "./line_plot.ts";
import { type AxesOptions, FIGURE_OPTIONS, type FigureOptions } from "./options.ts";
import type { Series } from "./series.ts";

/** The options of {@linkcode fitPlot}. `width` and `height` are those of the upper panel. */
export interface FitPlotOptions extends FigureOptions, Pick<AxesOptions, "xLabel" | "yLabel" | "xLog" | "yLog"> {
  /** The name of each measured quantity, set after set. */
  readonly labels?: readonly Label[];
}

const ACTION = "plot the fit", LENIENT = { action: ACTION, allowNonFinite: true };
/** A curve has this many points, or this many for each measured time if that is more. */
const POINTS = 1000, PER_TIME = 4;

/** The data, the curve and the residuals of each quantity of one set. */
function seriesOf({ times, data, sigma, residuals, curve }: FitResult["datasets"][number], logarithmic: boolean) {
  const t = toVector(times, "times", LENIENT);
  const known = t.filter((time) => logarithmic ? time > 0 : !Number.isNaN(time)).sort();
  const first = known[0], last = known.at(-1)!, count = Math.max(POINTS, PER_TIME * t.length);
  const between = (share: number) => logarithmic ? first * (last / first) ** share : first + share * (last - first);
  const x = Float64Array.from({ length: count }, (_, k) => Math.min(last, between(k / (count - 1))));
  const [values, misses, model] = [data, residuals, curve(x)].map((array) => toDense(array, "data", LENIENT));
  const widths = sigma && toDense(sigma, "sigma", LENIENT), shape = values.shape.slice(1), size = sizeOf(shape);
  return (values.complex ? ["re", "im"] as const : ["re"] as const).flatMap((part) =>
    Array.from({ length: size }, (_, i) => {
      const y = takePart(values, part, i, size, t.length), miss = takePart(misses, part, i, size, t.length);
      const width = widths && takePart(widths, "re", i, size, t.length);
      const band = width &&
        { lower: y.map((value, k) => value - width[k]), upper: y.map((value, k) => value + width[k]) };
      return {
        name: `${values.complex ? `${part} ` : ""}${componentName(i, shape)}`,
        data: { x: t, y, style: "points", band } as Series,
        model: { x, y: takePart(model, part, i, size, count) } as Series,
        residuals: { x: t, y: miss.map((value, k) => value / (width?.[k] ?? 1)), style: "points" } as Series,
      };
    })
  );
}

/**
 * Draws the result of `fit`: the data with the fitted curve, and below them the residuals.
 *
 * @example
 * ```ts
 * import { fit, formula, ode } from "@lieflow/lieflow";
 * import { fitPlot } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const decay = ode({ f: formula((_, [x], { rate }) => [-rate * x]), parameters: { rate: 1 }, y0: [8], span: [0, 3] });
 * const result = await fit(decay, { times: [1, 2, 3], data: [4.1, 1.9, 1], vary: ["rate"] });
 * assert.match(await fitPlot(result).toSvg(), /residual/);
 * ```
 */
export function fitPlot(result: FitResult, options: FitPlotOptions = {}): Figure {
  checkArguments("fitPlot", arguments, 2);
  checkOptions(ACTION, options, [...FIGURE_OPTIONS, "xLabel", "yLabel", "xLog", "yLog", "labels"]);
  if (!Array.isArray(result?.datasets)) {
    throw new TypeError(`Cannot ${ACTION}: got ${describeValue(result)}, but need what \`await fit(…)\` gives`);
  }
  const { datasets } = result, { title, width, height = 300, xLabel = "t", yLabel = "y", xLog = false, yLog } = options;
  const all = datasets.flatMap((set, k) =>
    seriesOf(set, xLog).map((one) => ({ ...one, name: datasets.length > 1 ? `set ${k}, ${one.name}` : one.name }))
  );
  const labels = checkLabels(ACTION, "labels", options.labels, all.length)?.map(labelOf) ??
    (all.length > 1 ? all.map(({ name }) => name) : undefined);
  const upper = all.flatMap(({ data, model }, k): Series[] =>
    labels
      ? [{ ...data, label: labels[k] }, { ...model, label: labels[k] }]
      : [{ ...data, label: "data" }, { ...model, label: "fit" }]
  );
  const ends = all.flatMap(({ model }) => [(model.x as Float64Array)[0], (model.x as Float64Array).at(-1)!]);
  const zero: Series = { x: [Math.min(...ends), Math.max(...ends)], y: [0, 0], color: "gray" };
  const top = linePlot(upper, { xLabel, yLabel, xLog, yLog, width, height, colorOrder: options.colorOrder });
  const { curves } = leavesOf(chartOf(ACTION, "the fit", top))[0];
  const lower = [zero, ...all.map(({ residuals }, k) => ({ ...residuals, color: curves[2 * k].marker }))];
  return panels([
    top,
    linePlot(lower, {
      xLabel,
      yLabel: datasets[0].sigma ? "residual / σ" : "residual",
      xLog,
      width,
      height: Math.max(160, height / 2),
    }),
  ], { columns: 1, title });
}
