/** Formulas as shapes, by MathJax. */
import { MathJaxTexFont } from "@mathjax/mathjax-tex-font/js/svg.js";
import { liteAdaptor } from "@mathjax/src/js/adaptors/liteAdaptor.js";
import { HTMLHandler } from "@mathjax/src/js/handlers/html/HTMLHandler.js";
import { TeX } from "@mathjax/src/js/input/tex.js";
import "@mathjax/src/js/input/tex/ams/AmsConfiguration.js";
import "@mathjax/src/js/input/tex/base/BaseConfiguration.js";
import "@mathjax/src/js/input/tex/boldsymbol/BoldsymbolConfiguration.js";
import "@mathjax/src/js/input/tex/braket/BraketConfiguration.js";
import { SVG } from "@mathjax/src/js/output/svg.js";
import { FONT_NAME, type Formula } from "../svg/kit.ts";

/** None of these can make a link or load a file, and with `\mmlToken` refused none can set an attribute. */
const PACKAGES = ["base", "ams", "boldsymbol", "braket"];

const adaptor = liteAdaptor();
const page = new HTMLHandler(adaptor).create("", {
  InputJax: new TeX({
    packages: PACKAGES,
    formatError(_: unknown, error: unknown) {
      throw error;
    },
  }),
  OutputJax: new SVG({ fontData: MathJaxTexFont, fontCache: "none", linebreaks: { inline: false } }),
});

function convert(source: string): string {
  try {
    if (/\\(mmlToken|ref|eqref)\b/.test(source)) throw new Error("A label cannot hold markup or a link");
    return adaptor.serializeXML(page.convert(source, { display: false }));
  } catch (error) {
    throw new SyntaxError(`Cannot typeset the label ${source}: ${(error as Error).message}`, { cause: error });
  }
}

/** The shapes of a formula. They take their colour from the group around them. */
export function typeset(source: string): Formula {
  const [, box, shapes] = convert(source).match(/<svg [^>]*?viewBox="([^"]*)"[^>]*>(.*)<\/svg>/s) ?? [];
  if (box === undefined) throw new SyntaxError(`Cannot typeset the label ${source}: it must be a formula on one line`);
  const [, top, width, height] = box.split(" ").map(Number);
  // A character that TeX's fonts lack is left as text, and our own font stands in.
  const svg = shapes.replace(/ data-[\w-]+="[^"]*"| (fill|stroke)="currentColor"| stroke-width="0"/g, "")
    .replace(/(<text [^>]*font-family=")[^"]*/g, `$1${FONT_NAME},serif`);
  return { svg, width, above: -top, below: top + height };
}
