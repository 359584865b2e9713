/** Charts as the frames of a GIF, by gifenc. */
import gifenc from "gifenc";
import type { Chart } from "../chart.ts";
import { drawPicture } from "../svg/layout.ts";
import { joinBytes } from "./bytes.ts";
import { kitFor } from "./equip.ts";
import { toBitmap } from "./pixels.ts";
import type { Sizing } from "./save_options.ts";

/** A frame, and the share of the whole duration for which it stands. */
export interface Still {
  readonly chart: Chart;
  readonly share: number;
}

/** The place in the palette that leaves a pixel as it was in the frame before. */
const UNCHANGED = 255;
/** Browsers slow a frame down if it is shorter than this many hundredths of a second. */
const SHORTEST = 2;

/** A function from a pixel's 32 bits to the nearest place in `palette`. gifenc's own rounds colours first, which shows as bands. */
function matcher(palette: number[][]): (pixel: number) => number {
  const known = new Map<number, number>();
  return (pixel) => {
    let place = known.get(pixel);
    if (place === undefined) {
      known.set(pixel, place = gifenc.nearestColorIndex(palette, [pixel & 255, pixel >> 8 & 255, pixel >> 16 & 255]));
    }
    return place!;
  };
}

/** A loop of `seconds`. The frames differ in their data and their titles alone. */
export async function toGif(stills: readonly Still[], seconds: number, sizing: Sizing): Promise<Uint8Array> {
  // The frame with the longest title sets the size of all.
  const [{ chart: largest }] = stills.toSorted((a, b) => b.chart.title!.length - a.chart.title!.length);
  const loose = await kitFor(largest, sizing), size = drawPicture({ ...loose, sketch: true }, largest);
  const kit = { ...loose, sheet: loose.sheet ?? { width: size.width, height: size.height, scale: 1 } };
  const bitmapOf = ({ chart }: Still) => toBitmap(drawPicture(kit, chart), sizing.dpi);
  // One palette serves all frames, so that nothing flickers. A heat map's colours go in as they are.
  const samples = await Promise.all([0, stills.length >> 1, stills.length - 1].map((k) => bitmapOf(stills[k])));
  const scale = Object.values(kit.palettes)[0] ?? [255, 255, 255];
  const exact = Array.from({ length: scale.length / 3 }, (_, k) => scale.slice(3 * k, 3 * k + 3));
  const found = gifenc.quantize(joinBytes(samples.map(({ pixels }) => pixels)), UNCHANGED - exact.length);
  const palette = [...exact, ...found], placeOf = matcher(palette), encoder = gifenc.GIFEncoder();
  const table = Array.from({ length: 256 }, (_, k) => palette[k] ?? [255, 255, 255]);

  let before: Uint8Array | undefined, due = 0, shown = 0;
  for (const still of stills) {
    const { width, height, pixels } = await bitmapOf(still), colors = new Uint32Array(pixels.buffer);
    const places = new Uint8Array(colors.length);
    for (let k = 0; k < places.length; k++) {
      places[k] = colors[k] === colors[k - 1] ? places[k - 1] : placeOf(colors[k]);
    }
    const delay = Math.max(SHORTEST, Math.round((due += 100 * seconds * still.share) - shown));
    encoder.writeFrame(places.map((place, k) => place === before?.[k] ? UNCHANGED : place), width, height, {
      ...before ? { transparent: true, transparentIndex: UNCHANGED } : { palette: table },
      delay: 10 * delay,
      dispose: 1,
    });
    before = places;
    shown += delay;
  }
  encoder.finish();
  return encoder.bytes();
}
