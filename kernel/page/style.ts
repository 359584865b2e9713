import { Buffer } from "node:buffer";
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

/** KaTeX's style sheet, with the fonts that `html` needs inside it. */
export function formulaStyle(html: string): string {
  if (!html.includes(`class="katex`)) return "";
  const sheet = dependencyUrl("katex", "dist/katex.min.css");
  return Deno.readTextFileSync(sheet).replace(/@font-face\{[^}]*\}/g, (rule) => {
    const [file, family] = rule.match(/fonts\/KaTeX_(\w+)-\w+\.woff2/)!;
    if (RARE_FONTS[family]?.test(html) === false) return "";
    const font = Buffer.from(Deno.readFileSync(new URL(file, sheet))).toString("base64");
    return rule.replace(/src:[^;}]*/, `src:url(data:font/woff2;base64,${font})`);
  });
}

/** The look of every page, light or dark as the reader's system is. */
export const PAGE_STYLE = `
:root {
  color-scheme: light dark;
  --paper: #fff; --ink: #1d232b; --faint: #5b6673; --panel: #f5f7f9; --rule: #dbe0e6; --link: #0b62b0;
  --keyword: #a0309a; --string: #17703a; --number: #a84f00; --alarm: #b3261e; --alarm-panel: #fdf0ef;
  --sans: system-ui, "Segoe UI", Roboto, "Helvetica Neue", "Liberation Sans", sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #14181d; --ink: #dfe4ea; --faint: #98a3b0; --panel: #1d232b; --rule: #333c47; --link: #77b8f5;
    --keyword: #dd9be0; --string: #8fd19e; --number: #f2b173; --alarm: #ff9c94; --alarm-panel: #33201f;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 62rem; margin: 0 auto; padding: 0 1.25rem 5rem; background: var(--paper); color: var(--ink);
  font: 1.125rem/1.6 Charter, "Bitstream Charter", "Iowan Old Style", Cambria, Georgia, "Liberation Serif", serif;
}
nav {
  display: flex; justify-content: space-between; gap: 1rem; padding: 1rem 0;
  border-bottom: 1px solid var(--rule); color: var(--faint); font: 0.85rem var(--sans);
}
a { color: var(--link); text-decoration: none; }
a:hover, p a { text-decoration: underline; }
h1, h2, h3, h4 { margin: 2em 0 0.5em; font-family: var(--sans); font-weight: 650; line-height: 1.25; }
h1 { margin-top: 1.3em; font-size: 2.1rem; letter-spacing: -0.015em; }
h2 { font-size: 1.4rem; }
h3 { font-size: 1.1rem; }
blockquote { margin: 1em 0; padding-left: 1rem; border-left: 3px solid var(--rule); color: var(--faint); }
code, pre { font-family: var(--mono); }
code { padding: 0.1em 0.25em; border-radius: 4px; background: var(--panel); font-size: 0.82em; }
pre { margin: 1rem 0; padding: 0.8rem 1rem; overflow-x: auto; font-size: 0.8rem; line-height: 1.5; }
pre:not(.text) { border: 1px solid var(--rule); border-radius: 6px; background: var(--panel); }
pre code { padding: 0; background: none; font: inherit; }
pre.text { max-height: 40rem; padding-block: 0.2rem; border-left: 3px solid var(--rule); white-space: pre-wrap; }
pre.stderr { border-color: var(--number); }
.error { background: var(--alarm-panel); color: var(--alarm); }
p.error, pre.error { padding: 0.8rem 1rem; border-left: 3px solid var(--alarm); white-space: pre-wrap; }
summary { color: var(--faint); font: 0.85rem var(--sans); cursor: pointer; }
figure { margin: 1.5rem 0; text-align: center; }
img { max-width: 100%; }
figure img { border-radius: 6px; background: #fff; }
.rich { margin: 1rem 0; overflow-x: auto; }
table { margin: 1rem 0; border-collapse: collapse; font: 0.85rem/1.4 var(--sans); font-variant-numeric: tabular-nums; }
main > table { display: block; overflow-x: auto; }
td:first-child:not([style*="right"]) { min-width: 12rem; }
th, td { padding: 0.35rem 0.75rem; border-bottom: 1px solid var(--rule); text-align: left; }
thead th { border-bottom: 2px solid var(--faint); }
.katex { font-size: 1.08em; }
.katex-display { padding: 0.2em 0; overflow: auto hidden; }
.hljs-keyword, .hljs-literal { color: var(--keyword); }
.hljs-string, .hljs-regexp { color: var(--string); }
.hljs-subst { color: var(--ink); }
.hljs-number { color: var(--number); }
.hljs-title, .hljs-built_in { color: var(--link); }
.hljs-comment { color: var(--faint); font-style: italic; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1.25rem; margin-top: 2rem; }
.card { padding: 1rem; border: 1px solid var(--rule); border-radius: 8px; color: inherit; }
.card:hover { border-color: var(--link); text-decoration: none; }
.card img { width: 100%; height: 11rem; margin-bottom: 0.5rem; border-radius: 4px; background: #fff; object-fit: contain; }
.card small { color: var(--faint); font: 0.75rem var(--mono); }
.card h2 { margin: 0.3rem 0; color: var(--link); font-size: 1.05rem; }
.card p {
  display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 5; overflow: hidden;
  margin: 0; color: var(--faint); font-size: 0.95rem; line-height: 1.4;
}
`;
