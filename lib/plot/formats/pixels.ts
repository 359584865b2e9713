/** Pictures as pixels, by resvg. */
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { packageFile, readBytes } from "../../platform/files.ts";
import type { Size } from "../svg/geometry.ts";
import { FONT_NAME } from "../svg/kit.ts";
import type { Picture } from "../svg/layout.ts";
import { fontFor } from "./font.ts";
import { withResolution } from "./png.ts";
import { PIXELS_PER_INCH } from "./save_options.ts";

/** Red, green, blue and opacity of each pixel, row after row from the top. */
export interface Bitmap extends Size {
  readonly pixels: Uint8Array;
}

/** The renderer holds four bytes for each pixel, several times over. */
const MAX_PIXELS = 1e8;

let loading: Promise<void> | undefined;

async function load(): Promise<void> {
  const file = packageFile("npm:@resvg/resvg-wasm@2.6.2/index_bg.wasm");
  await initWasm(await readBytes("load the renderer of pixels", file));
}

type Rendered = ReturnType<InstanceType<typeof Resvg>["render"]>;

async function render<Result>(picture: Picture, dpi: number, take: (image: Rendered) => Result): Promise<Result> {
  const [width, height] = [picture.width, picture.height].map((side) => Math.round(side * dpi / PIXELS_PER_INCH));
  if (width * height > MAX_PIXELS) {
    throw new RangeError(`Cannot draw ${width}×${height} pixels: the most is 100 million. Lower dpi, or save as .pdf`);
  }
  await (loading ??= load().catch((error) => (loading = undefined, Promise.reject(error))));
  const font = { fontBuffers: [fontFor(picture.svg)], defaultFontFamily: FONT_NAME };
  const size = `width="${width}" height="${height}" preserveAspectRatio="none"`;
  const renderer = new Resvg(picture.svg.replace(/width="[^"]*" height="[^"]*"/, size), { font, background: "#fff" });
  const image = renderer.render();
  try {
    return take(image);
  } finally {
    image.free();
    renderer.free();
  }
}

export function toBitmap(picture: Picture, dpi: number): Promise<Bitmap> {
  return render(picture, dpi, ({ width, height, pixels }) => ({ width, height, pixels }));
}

export function toPng(picture: Picture, dpi: number): Promise<Uint8Array> {
  return render(picture, dpi, (image) => withResolution(image.asPng(), dpi));
}
