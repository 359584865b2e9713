import { readFileSync } from "node:fs";
import { dependencyUrl } from "../package.ts";

/** The font families that only some formulas need, and the classes by which KaTeX asks for them. */
const RARE_FONTS: Record<string, RegExp> = {
  AMS: /\b(amsrm|mathbb|textbb)\b/,
  Caligraphic: /\bmathcal\b/,
  Fraktur: /(math|text)(bold)?frak\b/,
  SansSerif: /(math|text)(bold|it)?sf/,
  Script: /(math|text)scr\b/,
  Typewriter: /(math|text)tt\b/,
};

/** The files that have been read, since a site has many pages. */
const known = new Map<string, string>();

function read(url: URL, encoding: "utf8" | "base64"): string {
  if (!known.has(url.href)) known.set(url.href, readFileSync(url, encoding));
  return known.get(url.href)!;
}

/** KaTeX's style sheet, with the fonts that `html` needs inside it. */
export function formulaStyle(html: string): string {
  if (!html.includes(`class="katex`)) return "";
  const base = dependencyUrl("katex", "dist/katex.min.css");
  const classes = [...new Set(html.match(/class="[^"]*"/g))].join();
  return read(base, "utf8").replace(/@font-face\{[^}]*\}/g, (rule) => {
    const [file, family] = rule.match(/fonts\/KaTeX_(\w+)-\w+\.woff2/)!;
    if (RARE_FONTS[family]?.test(classes) === false) return "";
    return rule.replace(/src:[^;}]*/, `src:url(data:font/woff2;base64,${read(new URL(file, base), "base64")})`);
  });
}
