/** Images inside a page. In an `<img>`, the ids and styles of one SVG cannot reach another. */
import { Buffer } from "node:buffer";
import { extname } from "node:path";
import { inflateSync } from "node:zlib";
import { type Bundle, joinLines } from "../notebook/format.ts";
import { escapeHtml } from "./code.ts";

export interface Picture {
  readonly type: string;
  readonly bytes: Buffer;
  /** The same figure as an SVG for narrow screens. */
  readonly narrow?: string;
}

const SVG = "image/svg+xml";
const IMAGE_TYPES: Record<string, string> = {
  ".svg": SVG,
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
};
/** How a figure of ours carries its narrow layout in a notebook: deflated, and in base64. */
const NARROW_TYPE = "application/vnd.lieflow.narrow.v1";

/** A figure may shrink to this share of its width, which takes its smallest text from 11 pixels to 10. */
const LEAST_SCALE = 0.91;
/** The margins of a page on a narrow screen, and the widest figure that a wide screen shows unshrunk. */
const MARGINS = 32, COLUMN = 960;

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined; // The page does without it.
  }
}

export function pictureIn(data: Bundle = {}): Picture | undefined {
  const type = Object.values(IMAGE_TYPES).find((type) => type in data);
  if (!type) return undefined;
  const text = joinLines(data[type]), bytes = Buffer.from(text, text.includes("<") ? "utf8" : "base64");
  const inflated = () => String(inflateSync(Buffer.from(joinLines(data[NARROW_TYPE]), "base64")));
  return { type, bytes, narrow: NARROW_TYPE in data ? attempt(inflated) : undefined };
}

/** The image at an address relative to `base`. The narrow layout of `NAME.svg` is `NAME.narrow.svg`. */
export function pictureAt(address: string, base: string | URL): Picture | undefined {
  const type = IMAGE_TYPES[extname(address).toLowerCase()];
  const read = (name: string) => attempt(() => Buffer.from(Deno.readFileSync(new URL(name, base))));
  const bytes = type ? read(address) : undefined;
  if (!bytes) return undefined;
  return { type, bytes, narrow: type === SVG ? read(`${address.slice(0, -4)}.narrow.svg`)?.toString() : undefined };
}

function dataUrl(type: string, content: string | Buffer): string {
  return `data:${type};base64,${Buffer.from(content).toString("base64")}`;
}

/** The width of a figure or an animation, whose text has a size in pixels. Other images have no width to keep. */
function drawnWidth({ type, bytes }: Picture): number | undefined {
  if (type === "image/gif") return attempt(() => bytes.readUInt16LE("GIF89a".length));
  if (type === SVG) return Number(String(bytes.subarray(0, 500)).match(/<svg\b[^>]*?\swidth="([\d.]+)"/)?.[1]);
}

/** An image that is never shrunk beyond reading: it gives way to its narrow layout, or without one is panned. */
export function pictureHtml(picture: Picture, description: string): string {
  const { type, bytes, narrow } = picture;
  const image = `<img src="${dataUrl(type, bytes)}" alt="${escapeHtml(description)}">`;
  const width = drawnWidth(picture);
  if (!width) return image;
  const least = Math.ceil(LEAST_SCALE * Math.min(width, COLUMN));
  if (!narrow) return `<span class="panned" style="--least:${least}px">${image}</span>`;
  const source = `<source media="(max-width:${least + MARGINS}px)" srcset="${dataUrl(SVG, narrow)}">`;
  return `<picture>${source}${image}</picture>`;
}

/** A tag that opens or closes a group. It captures how far the group is moved down. */
const GROUP_TAG = /<g(?: transform="translate\(\S+ (\S+)\)">|\b[^>]*>)|<\/g>/g;

/** A narrow layout, cut off above its second panel. */
function firstPanel(svg: string): string {
  const [first, second] = Array.from(svg.matchAll(/<g class="panel">/g), ({ index }) => index);
  if (second === undefined) return svg;
  const open: { start: number; y: number }[] = [];
  for (const { 0: tag, 1: down = 0, index } of svg.slice(0, second).matchAll(GROUP_TAG)) {
    if (tag === "</g>") open.pop();
    else open.push({ start: index, y: (open.at(-1)?.y ?? 0) + Number(down) });
  }
  // The outermost group that holds the second panel and not the first begins at the second's title.
  const { y } = open.find(({ start }) => start > first)!;
  return svg.replace(/height="[\d.]+" viewBox="0 0 ([\d.]+) [\d.]+"/, `height="${y}" viewBox="0 0 $1 ${y}"`);
}

/** A small image that stands for a figure: its first panel, if that can be had. */
export function thumbnailHtml({ type, bytes, narrow }: Picture): string {
  return `<img src="${narrow ? dataUrl(SVG, firstPanel(narrow)) : dataUrl(type, bytes)}" alt="">`;
}
