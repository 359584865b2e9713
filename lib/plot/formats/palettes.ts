/** The colours of heat maps. */
import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import type { ColorScale } from "../chart.ts";
import { LEVELS } from "../svg/raster.ts";

/** A loop through white, blue, near black and red, after Bechtold's "twilight". */
const CYCLE = ["#e2d9e2", "#95b5c7", "#6276ba", "#592a8f", "#2f1436", "#741e4f", "#b25652", "#cca389", "#e2d9e2"];

/** Red, green and blue of "#rrggbb" or "rgb(r, g, b)". */
function channels(color: string): number[] {
  return color[0] === "#" ? color.match(/\w\w/g)!.map((hex) => parseInt(hex, 16)) : color.match(/\d+/g)!.map(Number);
}

function cyclic(share: number): number[] {
  const place = share * (CYCLE.length - 1), k = Math.min(CYCLE.length - 2, Math.floor(place));
  const to = channels(CYCLE[k + 1]);
  return channels(CYCLE[k]).map((from, i) => Math.round(from + (place - k) * (to[i] - from)));
}

const SCALES: Record<ColorScale, (share: number) => number[]> = {
  sequential: (share) => channels(interpolateViridis(share)),
  diverging: (share) => channels(interpolateRdBu(1 - share)),
  cyclic,
};

/** The palette of an image: the transparent colour, and then the scale from low to high. */
export function paletteOf(colors: ColorScale): number[] {
  return [255, 255, 255, ...Array.from({ length: LEVELS }, (_, k) => SCALES[colors](k / (LEVELS - 1))).flat()];
}
