/**
 * Writes the files of `lib/plot/generated/`: the viewer of live figures as one script, and the outlines of the font.
 * Both are modules, so that figures need no permission to read them.
 * Usage: `deno task build:plot [--check]`. With `--check` it writes nothing, and fails if a file is out of date.
 */
import { deflateSync, strToU8 } from "fflate";
import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { parse } from "opentype.js/dist/opentype.mjs";
import type { Outline } from "../lib/plot/formats/font.ts";

const folder = new URL("../lib/plot/", import.meta.url);

/** Latin with its accents, Greek, Cyrillic, raised and lowered letters, punctuation, arrows and mathematical signs. */
const CHARACTERS = `20-7e a0-17f 218-21b 2b0-2e4 300-30c 370-3ff 400-45f 490-491 1d2c-1d6a 1d9c-1dbf 1e00-1eff 2000-2044
  2070-209c 20ac 20d7 2100-214b 2190-21d5 21a6 2200-22ff 2308-230b 25a0-25cf 2605-2606 2713 27c2 27e6-27eb 2a7d-2a7e
  2c7c fffd`;

async function viewer(): Promise<string> {
  const entry = fileURLToPath(new URL("viewer/main.ts", folder));
  const args = ["bundle", "--quiet", "--minify", "--platform=browser", "--format=iife", entry];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  const script = new TextDecoder().decode(stdout).trim();
  if (!success) throw new Error(`Cannot bundle the viewer: ${new TextDecoder().decode(stderr)}`);
  if (/<\/script|<!--/i.test(script)) throw new Error("Cannot bundle the viewer: it would end its <script> early");
  return `/** The bundle of ../viewer/main.ts, with the function \`ticks\` of d3-array (Mike Bostock, ISC licence). */
export const VIEWER: string = ${JSON.stringify(script)};\n`;
}

interface Step {
  readonly type: string;
  readonly x: number;
  readonly y: number;
  readonly x1: number;
  readonly y1: number;
}

async function glyphs(): Promise<string> {
  const read = (name: string) => Deno.readFile(new URL(name, import.meta.resolve("dejavu-fonts-ttf/package.json")));
  const font = parse((await read("ttf/DejaVuSansCondensed.ttf")).buffer), outlines: Record<string, Outline> = {};
  const units = (value: number) => Math.round(1000 * value / font.unitsPerEm);
  for (const range of CHARACTERS.split(/\s+/)) {
    const [first, last = first] = range.split("-").map((hex) => parseInt(hex, 16));
    for (let code = first; code <= last; code++) {
      const character = String.fromCodePoint(code), glyph = font.charToGlyph(character), contours: number[][][] = [];
      if (glyph.index === 0) continue;
      for (const { type, x, y, x1, y1 } of glyph.path.commands as Step[]) {
        if (type === "M") contours.push([]);
        const contour = contours.at(-1)!, step = (type === "Q" ? [x1, y1, x, y] : [x, y]).map(units);
        if (type !== "Z" && String(step) !== String(contour.at(-1)?.slice(-2))) contour.push(step);
      }
      outlines[character] = [units(glyph.advanceWidth), ...contours];
    }
  }
  const licence = new TextDecoder().decode(await read("LICENSE")).split("TeX Gyre DJV Math")[0].trim();
  const packed = Buffer.from(deflateSync(strToU8(JSON.stringify(outlines)), { level: 9 })).toString("base64");
  return `/*! Outlines from DejaVu Sans Condensed.\n\n${licence.replace(/ +$/gm, "")}\n*/
export const NOTICE = "From DejaVu Sans. (c) 2003 Bitstream, Inc., (c) 2006 Tavmjong Bah";
/** The outline of each character in thousandths of the font's size, as deflated JSON in base64. */
export const GLYPHS: string = "${packed}";\n`;
}

for (const build of [viewer, glyphs]) {
  const target = new URL(`generated/${build.name}.ts`, folder);
  const text = `// deno-fmt-ignore-file\n// Written by \`deno task build:plot\`.\n${await build()}`;
  if (!Deno.args.includes("--check")) await Deno.writeTextFile(target, text);
  else if (text !== await Deno.readTextFile(target)) {
    throw new Error(`lib/plot/generated/${build.name}.ts is out of date. Run: deno task build:plot`);
  }
}
