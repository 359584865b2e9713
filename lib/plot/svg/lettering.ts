/** Labels in SVG: plain text as text, and formulas as shapes. */
import type { Text } from "../chart.ts";
import { escapeMarkup, splitText, textWidth, wordsOf } from "../text.ts";
import { type Box, FONT_SIZE, type Kit, pixels } from "./kit.ts";

/** How a label is set. */
export interface Lettering {
  readonly size?: number;
  readonly anchor?: "start" | "middle" | "end";
  readonly color?: string;
  /** Gives it a white rim, so that it stays legible on top of lines. */
  readonly rim?: boolean;
}

/** TeX's letters are smaller than ours at the same size. */
const FORMULA_SCALE = 1.15;

function boxes(kit: Kit, text: Text, size: number): Box[] {
  return splitText(text).map((piece, k) => {
    if (k % 2 === 0) return { width: textWidth(piece, size), above: 0.8 * size, below: 0.25 * size };
    const { width, above, below } = kit.formulas.get(piece)!, unit = FORMULA_SCALE * size / 1000;
    return { width: width * unit, above: above * unit, below: below * unit };
  });
}

/** The room that a label takes. */
export function measure(kit: Kit, text: Text, size: number): Box {
  return boxes(kit, text, size).reduce((a, b) => ({
    width: a.width + b.width,
    above: Math.max(a.above, b.above),
    below: Math.max(a.below, b.below),
  }));
}

/** A label in lines that are no wider than `room`, unless one word is. */
export function wrap(kit: Kit, text: Text, size: number, room: number): Text[] {
  if (measure(kit, text, size).width <= room) return [text];
  const lines: Text[] = [];
  for (const word of wordsOf(text)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && measure(kit, longer, size).width <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** A label within a line of HTML. */
export function textAsHtml(kit: Kit, text: Text): string {
  return splitText(text).map((piece, k) => {
    if (k % 2 === 0) return escapeMarkup(piece);
    const { svg, width, above, below } = kit.formulas.get(piece)!;
    const ems = (length: number) => `${FORMULA_SCALE * length / 1000}em`;
    const style = `width:${ems(width)};vertical-align:${ems(-below)};overflow:visible`;
    return `<svg viewBox="0 ${-above} ${width} ${above + below}" style="${style}">${svg}</svg>`;
  }).join("");
}

/** A label whose baseline passes through (x, y). */
export function textAt(kit: Kit, x: number, y: number, text: Text, lettering: Lettering = {}): string {
  const { size = FONT_SIZE, anchor = "start", color, rim } = lettering, fill = color ? ` fill="${color}"` : "";
  function plain(words: string, at: number, side: string): string {
    const start = `<text x="${pixels(at)}" y="${pixels(y)}"${size === FONT_SIZE ? "" : ` font-size="${size}"`}` +
      (side === "start" ? "" : ` text-anchor="${side}"`) + fill;
    const end = `>${escapeMarkup(words)}</text>`;
    return words && (rim ? `${start} stroke="#fff" stroke-width="3" stroke-opacity=".85"${end}` : "") + start + end;
  }
  const pieces = splitText(text);
  if (pieces.length === 1) return plain(text, x, anchor);

  const widths = boxes(kit, text, size).map(({ width }) => width);
  let right = x - measure(kit, text, size).width * { start: 0, middle: 0.5, end: 1 }[anchor];
  return pieces.map((piece, k) => {
    const left = right;
    right += widths[k];
    if (k % 2 === 1) {
      const place = `translate(${pixels(left)} ${pixels(y)}) scale(${(FORMULA_SCALE * size / 1000).toFixed(5)})`;
      const name = `role="img" aria-label="${escapeMarkup(piece)}"`;
      const { svg } = kit.formulas.get(piece)!, width = Math.round(3000 / FORMULA_SCALE / size);
      const under = rim ? `<g stroke="#fff" stroke-width="${width}" stroke-opacity=".85">${svg}</g>` : "";
      return `<g ${name} transform="${place}"${fill}>${under}${svg}</g>`;
    }
    // The width of plain text is an estimate, so it leans against the formula beside it.
    const blank = (ends: RegExp) => ends.test(piece) ? size / 3 : 0;
    return k + 1 < pieces.length
      ? plain(piece.trim(), right - blank(/ $/), "end")
      : plain(piece.trim(), left + blank(/^ /), "start");
  }).join("");
}
