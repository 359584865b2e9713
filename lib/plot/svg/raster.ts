/** Heat maps and their colour bars. */
import type { Range, Raster, Scale } from "../chart.ts";
import type { Size } from "./geometry.ts";
import type { IndexedImage, Kit } from "./kit.ts";
import { endsOf, place } from "./scale.ts";

/** The number of colours in a palette, after the transparent one. */
export const LEVELS = 127;
/** The edges of a cell look sharp once it has this many pixels a side. */
const SHARP = 8;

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
function cellsByPixel(points: Float64Array, scale: Scale, count: number): number[][] {
  const fine = { ...scale, length: count };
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

function image(kit: Kit, contents: IndexedImage, { width, height }: Size): string {
  return `<image width="${width}" height="${height}" preserveAspectRatio="none" href="${kit.imageUrl(contents)}"/>`;
}

/** The scale of a colour bar of `length` pixels. */
export function colorScale({ scale: { range, log } }: Raster, length: number): Scale {
  return { ends: endsOf(range, log), log, length };
}

/**
 * The values on a grid of pixels, column after column from the bottom left, as shares of the colour bar. A pixel that
 * holds several shows the one farthest from their mean, so peaks survive.
 */
export function sharesByPixel(raster: Raster, [x, y]: readonly Scale[], { width, height }: Size): Float64Array {
  const columns = cellsByPixel(raster.x, x, width), rows = cellsByPixel(raster.y, y, height);
  const unit = colorScale(raster, 1), shares = new Float64Array(width * height);
  columns.forEach((column, at) => {
    if (String(column) === String(columns[at - 1])) {
      return shares.copyWithin(at * height, (at - 1) * height, at * height);
    }
    for (let row = 0; row < height; row++) {
      let low = Infinity, high = -Infinity, sum = 0, count = 0;
      for (const i of column) {
        for (const j of rows[row]) {
          const share = place(unit, raster.values[i * raster.y.length + j]);
          if (Number.isNaN(share)) continue;
          low = Math.min(low, share);
          high = Math.max(high, share);
          sum += share;
          count++;
        }
      }
      shares[at * height + row] = count === 0 ? NaN : high + low >= 2 * sum / count ? high : low;
    }
  });
  return shares;
}

/** The values as an image with as many pixels as the screen or the printer can show. */
export function drawRaster(kit: Kit, raster: Raster, x: Scale, y: Scale): string {
  const [width, height] = [x, y].map(({ length }, axis) =>
    Math.ceil(Math.min(length * kit.density, Math.max(length, SHARP * (axis ? raster.y : raster.x).length)))
  );
  const shares = sharesByPixel(raster, [x, y], { width, height }), indices = new Uint8Array(width * height);
  for (let column = 0; column < width; column++) {
    for (let row = 0; row < height; row++) {
      const share = shares[column * height + row];
      const shown = raster.colors === "cyclic" ? share - Math.floor(share) : Math.max(0, Math.min(1, share));
      indices[(height - 1 - row) * width + column] = 1 + Math.round(shown * (LEVELS - 1)) || 0;
    }
  }
  const palette = kit.palettes[raster.colors]!;
  return image(kit, { width, height, palette, indices }, { width: x.length, height: y.length });
}

/** The strip of a colour bar. */
export function drawColorStrip(kit: Kit, { colors }: Raster, size: Size): string {
  const indices = new Uint8Array(LEVELS).map((_, row) => LEVELS - row);
  return image(kit, { width: 1, height: LEVELS, palette: kit.palettes[colors]!, indices }, size);
}
