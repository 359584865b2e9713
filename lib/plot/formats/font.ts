/** The font that a saved figure carries, so that it looks the same on every machine. */
import { inflateSync, strFromU8 } from "fflate";
import { Font, Glyph, Path } from "opentype.js/dist/opentype.mjs";
import { GLYPHS, NOTICE } from "../generated/glyphs.ts";
import { FONT_NAME } from "../svg/kit.ts";
import { fromBase64, toBase64 } from "./bytes.ts";

/** A glyph's width, and then its contours. A step of two numbers is a line, and one of four a parabola. */
export type Outline = [width: number, ...contours: number[][][]];

const OUTLINES: Record<string, Outline> = JSON.parse(strFromU8(inflateSync(fromBase64(GLYPHS))));

/** The characters in the texts of an SVG document. */
function charactersOf(svg: string): string[] {
  const texts = Array.from(svg.matchAll(/<text[^>]*>([^<]*)/g), ([, text]) => text).join("");
  return [...new Set(texts.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)))];
}

function glyphOf(character: string): unknown {
  const [advanceWidth, ...contours] = OUTLINES[character], path = new Path(), unicode = character.codePointAt(0)!;
  for (const [start, ...steps] of contours) {
    path.moveTo(...start);
    for (const step of steps) step.length === 2 ? path.lineTo(...step) : path.quadraticCurveTo(...step);
    path.close();
  }
  return new Glyph({ name: `uni${unicode.toString(16).toUpperCase().padStart(4, "0")}`, unicode, advanceWidth, path });
}

/** Clears the time of writing and the checksums that depend on it, so that the same figure gives the same file. */
function undated(file: Uint8Array): Uint8Array {
  const entry = String.fromCharCode(...file.subarray(0, 256)).indexOf("head");
  const table = new DataView(file.buffer).getUint32(entry + 8);
  return file.fill(0, entry + 4, entry + 8).fill(0, table + 8, table + 12).fill(0, table + 20, table + 36);
}

function fontOf(characters: readonly string[]): Uint8Array {
  const known = [...new Set([" ", ...characters])].filter((character) => character in OUTLINES).sort();
  const glyphs = [new Glyph({ name: ".notdef", advanceWidth: 600, path: new Path() }), ...known.map(glyphOf)];
  const names = { familyName: FONT_NAME, styleName: "Regular", copyright: NOTICE };
  const font = new Font({ ...names, unitsPerEm: 1000, ascender: 928, descender: -236, glyphs });
  return undated(new Uint8Array(font.toArrayBuffer()));
}

/** An OpenType file with all the characters of an SVG document, for a format that has no other font to fall back on. */
export function fontFor(svg: string): Uint8Array {
  const characters = charactersOf(svg), missing = characters.find((character) => !(character in OUTLINES));
  if (missing === undefined) return fontOf(characters);
  throw new RangeError(
    `Cannot draw the character "${missing}" of a label: the figure's font has Latin, Greek, Cyrillic and mathematical ` +
      "signs only. Change the label, or save as .svg or .html, where the reader's fonts fill in",
  );
}

/** A `<style>` element that holds the font, with the characters of an SVG document and those of `more`. */
export function fontStyle(svg: string, more = ""): string {
  const file = toBase64(fontOf([...charactersOf(svg), ...more]));
  return `<style>@font-face{font-family:"${FONT_NAME}";src:url("data:font/otf;base64,${file}")}</style>`;
}
