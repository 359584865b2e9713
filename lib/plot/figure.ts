import { checkArguments } from "../array/arguments.ts";
import { loading } from "../platform/interrupt.ts";
import { checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { deliver, type MediaBundle } from "../platform/display.ts";
import type { Chart } from "./chart.ts";
import { matchColors } from "./colors.ts";
import { PIXELS_PER_INCH, readSizing, type SaveOptions } from "./formats/save_options.ts";
import { FIGURE_OPTIONS, type FigureOptions, readFrame } from "./options.ts";
import { plainText } from "./text.ts";

/**
 * A figure. It shows itself as the last value of a notebook cell, and keeps its own copy of the data.
 *
 * In Jupyter and as `.html` it is live: it carries 35 KB of code, and its data at about two bytes a number. More than a
 * million numbers in a notebook, or eight million in a page, are thinned, and a sphere with more stays a plain picture.
 * Scrolling zooms with Ctrl or after a click, and a flat box zooms one axis alone.
 *
 * A saved figure carries its font, which is cut from DejaVu Sans Condensed. It has Latin, Greek and Cyrillic letters
 * and mathematical signs. Other characters are an error in a PNG, a PDF or a GIF.
 */
export interface Figure {
  /** Draws the figure as a self-contained SVG document. This needs no permission and no network. */
  toSvg(options?: SaveOptions): Promise<string>;
  /** Writes the figure to a file whose name ends in `.svg`, `.png`, `.pdf` or `.html`. A failure leaves the old file. */
  save(path: string | URL, options?: SaveOptions): Promise<void>;
}

/** The options of {@linkcode panels}. `width` and `height` apply to each panel that has none of its own. */
export interface PanelsOptions extends FigureOptions {
  /** The number of panels in a row. By default up to three stand side by side, and four make a square. */
  readonly columns?: number;
}

const FORMATS = ["svg", "png", "pdf", "html"] as const;
/** The usual resolution of each. A heat map in an SVG is sharp on a screen with two dots to the pixel. */
const DPI = { svg: 192, png: 300, pdf: 300, html: PIXELS_PER_INCH };

/** The drawing code loads only when the first figure is drawn. */
const render = () => loading(import("./formats/render.ts"));

/** The extension of `path`, if it is one of `known`. */
export function checkExtension<Name extends string>(action: string, path: string | URL, known: readonly Name[]): Name {
  const found = known.find((extension) => String(path).toLowerCase().endsWith(`.${extension}`));
  if (found) return found;
  const choices = known.map((extension) => `.${extension}`).join(", ").replace(/, (?=[^,]*$)/, " or ");
  throw new TypeError(`Cannot ${action}: the path is ${describeValue(String(path))}, but must end in ${choices}`);
}

class ChartFigure implements Figure {
  readonly #chart: Chart;

  constructor(chart: Chart) {
    this.#chart = chart;
  }

  static chartOf(value: unknown): Chart | undefined {
    return value instanceof ChartFigure ? value.#chart : undefined;
  }

  async toSvg(options: SaveOptions = {}): Promise<string> {
    const sizing = readSizing("draw the figure", options, DPI.svg);
    return (await render()).svg(this.#chart, sizing);
  }

  async save(path: string | URL, options: SaveOptions = {}): Promise<void> {
    const action = "save the figure", format = checkExtension(action, path, FORMATS);
    const inPixels = [options?.width, options?.height].some((side) => /(\d|px)$/.test(String(side)));
    const sizing = readSizing(
      action,
      options,
      format === "png" && inPixels ? PIXELS_PER_INCH : DPI[format],
    );
    await writeAtomically(path, await (await render())[format](this.#chart, sizing));
  }

  toString(): string {
    return this.#chart.title ? `[Figure: ${plainText(this.#chart.title)}]` : "[Figure]";
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  async [Symbol.for("Jupyter.display")](): Promise<MediaBundle> {
    return deliver({ ...await (await render()).cell(this.#chart), "text/plain": this.toString() });
  }
}

/** The figure that shows `chart`. */
export function figureOf(chart: Chart): Figure {
  return new ChartFigure(matchColors(chart));
}

/** The data of a figure. `name` is what a message calls it. */
export function chartOf(action: string, name: string, figure: Figure): Chart {
  const chart = ChartFigure.chartOf(figure);
  if (chart) return chart;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(figure)}, but must be a figure, as from linePlot`);
}

/**
 * Sets figures side by side, row after row. A label has one colour and marker of its own in all of them, and panels
 * whose legends are the same share one.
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
  checkArguments("panels", arguments, 2);
  const action = "arrange panels";
  checkOptions(action, options, [...FIGURE_OPTIONS, "columns"]);
  if (!Array.isArray(figures) || figures.length === 0) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(figures)}, but need a list of one figure or more`);
  }
  const charts = figures.map((figure, k) => chartOf(action, `figures[${k}]`, figure));
  const columns = checkInteger(action, "columns", options.columns ?? (charts.length === 4 ? 2 : 3));
  const frame = readFrame(action, options);
  return figureOf({ kind: "panels", ...frame, charts, columns: Math.min(columns, charts.length) });
}
