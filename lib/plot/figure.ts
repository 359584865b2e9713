import { checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import type { Chart } from "./chart.ts";
import { deliver, type MediaBundle } from "../platform/display.ts";
import { FIGURE_OPTIONS, type FigureOptions, readFrame } from "./options.ts";

/** A figure. It shows itself as the last value of a notebook cell, and keeps its own copy of the data. */
export interface Figure {
  /** Draws the figure as a self-contained SVG document. This needs no permission and no network. */
  toSvg(): Promise<string>;
  /** Writes the figure to a file whose name ends in `.svg`. This needs permission to write that file. */
  save(path: string | URL): Promise<void>;
}

/** The options of {@linkcode panels}. `width` and `height` apply to each panel that has none of its own. */
export interface PanelsOptions extends FigureOptions {
  /** The number of panels in a row. By default up to three stand side by side, and four make a square. */
  readonly columns?: number;
}

/** The drawing code loads only when the first figure is drawn. */
async function render(chart: Chart): Promise<string> {
  const [vega, { drawDocument }] = await Promise.all([import("vega"), import("./svg/layout.ts")]);
  return drawDocument(vega, chart);
}

class ChartFigure implements Figure {
  readonly #chart: Chart;
  #svg?: Promise<string>;

  constructor(chart: Chart) {
    this.#chart = chart;
  }

  static chartOf(value: unknown): Chart | undefined {
    return value instanceof ChartFigure ? value.#chart : undefined;
  }

  toSvg(): Promise<string> {
    return this.#svg ??= render(this.#chart);
  }

  async save(path: string | URL): Promise<void> {
    if (!/\.svg$/i.test(String(path))) {
      throw new TypeError(`Cannot save the figure: the path is ${describeValue(String(path))}, but must end in .svg`);
    }
    await Deno.writeTextFile(path, await this.toSvg());
  }

  toString(): string {
    return this.#chart.title ? `[Figure: ${this.#chart.title}]` : "[Figure]";
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  async [Symbol.for("Jupyter.display")](): Promise<MediaBundle> {
    return deliver({ "image/svg+xml": await this.toSvg(), "text/plain": this.toString() });
  }
}

/** The figure that shows `chart`. */
export function figureOf(chart: Chart): Figure {
  return new ChartFigure(chart);
}

/** The data of a figure. `name` is what a message calls it. */
export function chartOf(action: string, name: string, figure: Figure): Chart {
  const chart = ChartFigure.chartOf(figure);
  if (chart) return chart;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(figure)}, but must be a figure, as from linePlot`);
}

/**
 * Sets figures side by side, row after row. Panels whose legends are the same share one.
 *
 * @example
 * ```ts
 * import { linePlot, panels } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const growth = { x: [0, 1, 2], y: [1, 10, 100] };
 * const figure = panels([linePlot(growth), linePlot(growth, { yLog: true })], { title: "Growth" });
 * assert.match(await figure.toSvg(), /Growth/);
 * ```
 */
export function panels(figures: readonly Figure[], options: PanelsOptions = {}): Figure {
  const action = "arrange panels";
  checkOptions(action, options, [...FIGURE_OPTIONS, "columns"]);
  if (!Array.isArray(figures) || figures.length === 0) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(figures)}, but need a list of one figure or more`);
  }
  const charts = figures.map((figure, k) => chartOf(action, `figures[${k}]`, figure));
  const columns = checkInteger(action, "columns", options.columns ?? (charts.length === 4 ? 2 : 3));
  return figureOf({ kind: "panels", ...readFrame(action, options), charts, columns: Math.min(columns, charts.length) });
}
