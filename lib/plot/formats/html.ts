/** A figure in HTML: a plain image, and a script that replaces it by a live one wherever scripts may run. */
import type { Chart } from "../chart.ts";
import { VIEWER } from "../generated/viewer.ts";
import type { Kit } from "../svg/kit.ts";
import type { Picture } from "../svg/layout.ts";
import { escapeMarkup, plainText } from "../text.ts";
import { pack } from "../viewer/pack.ts";

/** The most numbers that a figure takes into a notebook, and into a page of its own. Each needs about two bytes. */
export const CELL_NUMBERS = 1e6, PAGE_NUMBERS = 8e6;

/** What a figure is called where it cannot be seen. */
function nameOf({ title }: Chart): string {
  return escapeMarkup(plainText(title ?? "") || "Figure");
}

/** FNV-1a, to tell the figures of a page apart without making two runs differ. */
function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return (hash >>> 0).toString(36);
}

/** The element of a figure, which carries at most `budget` numbers to zoom in on. */
export function figureElement(kit: Kit, chart: Chart, picture: Picture, budget: number): string {
  // Users' quotes are escaped in the SVG, so those that are left enclose attributes. This is shorter than base64.
  const source = picture.svg.replaceAll('"', "'").replace(/[%#&<>]/g, (character) => encodeURIComponent(character));
  const image = `<img src="data:image/svg+xml;charset=utf-8,${source}" alt="${nameOf(chart)}" ` +
    'style="max-width:100%;height:auto">';
  const data = pack(kit, chart, picture, budget);
  if (data === undefined) return `<div>${image}</div>`;
  // The data are base64, and stand in the script itself: nothing that a sanitiser lets through is ever run or read.
  const name = `lieflow-${fingerprint(data)}`;
  return `<div class="${name}">${image}</div><script data-lieflow>((NAME,DATA)=>{${VIEWER}})("${name}","${data}")</script>`;
}

/** A page that shows one figure, and fetches nothing. */
export function figurePage(chart: Chart, element: string, style: string): string {
  const policy =
    "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${nameOf(chart)}</title>
${style}
</head>
<body>
${element}
</body>
</html>
`;
}
