/** Heat maps and their colour bars. */
import type { ColorScale, Range, Raster } from "../chart.ts";
import type { Size } from "./geometry.ts";
import { pngUrl } from "./png.ts";
import { endsOf, place, type Scale, type VegaModule } from "./scale.ts";

const LEVELS = 127;
/** The most pixels along a side of an embedded image. */
const MAX_PIXELS = 360;
/** A loop through white, blue, near black and red, after Bechtold's "twilight". */
const CYCLE = ["#e2d9e2", "#95b5c7", "#6276ba", "#592a8f", "#2f1436", "#741e4f", "#b25652", "#cca389", "#e2d9e2"];

/** A colour scale as a function from [0, 1] to "rgb(r, g, b)". */
function colorFunction(vega: VegaModule, colors: ColorScale): (fraction: number) => string {
  if (colors === "cyclic") {
    return vega.scale("linear")().domain(CYCLE.map((_, k) => k / (CYCLE.length - 1))).range(CYCLE);
  }
  return colors === "sequential" ? vega.scheme("viridis") : (fraction) => vega.scheme("redblue")(1 - fraction);
}

function paletteOf(vega: VegaModule, colors: ColorScale): number[] {
  const color = colorFunction(vega, colors);
  const levels = Array.from({ length: LEVELS }, (_, k) => color(k / (LEVELS - 1)).match(/\d+/g)!.map(Number));
  return [255, 255, 255, ...levels.flat()];
}

/** The borders of the cells around grid points: halfway between neighbours, and as far beyond the ends. */
function cellBorders(points: Float64Array, log: boolean): Float64Array {
  const p = log ? points.map(Math.log) : points, n = p.length;
  const borders = n === 1 ? Float64Array.of(p[0] - 0.5, p[0] + 0.5) : new Float64Array(n + 1).map((_, k) => {
    return k === 0 ? 1.5 * p[0] - p[1] / 2 : k === n ? 1.5 * p[n - 1] - p[n - 2] / 2 : (p[k - 1] + p[k]) / 2;
  });
  return log ? borders.map(Math.exp) : borders;
}

/** The stretch that the cells around grid points cover. */
export function coverage(points: Float64Array, log: boolean): Range {
  const borders = cellBorders(points, log), ends = [borders[0], borders[points.length]];
  return [Math.min(...ends), Math.max(...ends)];
}

/** For each pixel along an axis: the cells whose middles it holds, or else the cell that holds its middle. */
function cellsByPixel(points: Float64Array, scale: Scale): number[][] {
  const count = Math.min(MAX_PIXELS, Math.ceil(scale.length)), fine = { ...scale, length: count };
  const borders = cellBorders(points, scale.log).map((value) => place(fine, value));
  const cells = Array.from({ length: count }, (): number[] => []);
  points.forEach((value, k) => cells[Math.floor(place(fine, value))]?.push(k));
  points.forEach((_, k) => {
    const from = Math.min(borders[k], borders[k + 1]), to = Math.min(count, Math.max(borders[k], borders[k + 1]));
    for (let pixel = Math.max(0, Math.ceil(from - 0.5)); pixel + 0.5 <= to; pixel++) {
      if (cells[pixel].length === 0) cells[pixel].push(k);
    }
  });
  return cells;
}

function image(url: string, { width, height }: Size): string {
  return `<image width="${width}" height="${height}" preserveAspectRatio="none" href="${url}"/>`;
}

/** The scale of a colour bar of `length` pixels. */
export function colorScale({ scale: { range, log } }: Raster, length: number): Scale {
  return { ends: endsOf(range, log), log, length };
}

/** The values as an image. A pixel that holds several shows the one farthest from their mean, so peaks survive. */
export function drawRaster(vega: VegaModule, raster: Raster, x: Scale, y: Scale): string {
  const columns = cellsByPixel(raster.x, x), rows = cellsByPixel(raster.y, y).reverse(), unit = colorScale(raster, 1);
  const url = pngUrl(columns.length, rows.length, paletteOf(vega, raster.colors), (column, row) => {
    let low = Infinity, high = -Infinity, sum = 0, count = 0;
    for (const i of columns[column]) {
      for (const j of rows[row]) {
        const fraction = place(unit, raster.values[i * raster.y.length + j]);
        if (Number.isNaN(fraction)) continue;
        low = Math.min(low, fraction), high = Math.max(high, fraction), sum += fraction, count++;
      }
    }
    if (count === 0) return 0;
    const peak = high + low >= 2 * sum / count ? high : low;
    const fraction = raster.colors === "cyclic" ? peak - Math.floor(peak) : Math.max(0, Math.min(1, peak));
    return 1 + Math.round(fraction * (LEVELS - 1));
  });
  return image(url, { width: x.length, height: y.length });
}

/** The strip of a colour bar. */
export function drawColorStrip(vega: VegaModule, colors: ColorScale, size: Size): string {
  return image(pngUrl(1, LEVELS, paletteOf(vega, colors), (_, row) => LEVELS - row), size);
}
