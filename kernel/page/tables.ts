/** Tables that are too wide for a telephone, prepared to show each row there as a block with its own headings. */

/** A table of plain rows and cells, as Markdown and our `table` write it. */
const TABLE = /<table\b(?:(?!<table\b|\b(?:col|row)span=)[^])*?<\/table>/g;
const ROW = /<tr\b[^>]*>[^]*?<\/tr>/g, CELL = /<(t[dh])\b([^>]*)>([^]*?)<\/\1>/g;
/** A table with more characters of HTML than this is data, which nobody reads row by row. It scrolls. */
const LARGEST = 200_000;

/** Widths in characters: of a narrow screen, of a cell's padding, and the least in which a sentence reads well. */
const SCREEN = 46, PADDING = 2, SENTENCE = 16;

/** How many sixths of a block's width a column takes whose longest cell has this many characters. */
function sixths(length: number): number {
  return length <= 14 ? 2 : length <= 22 ? 3 : 6;
}

function textOf(html: string): string {
  return html.replace(/<math\b[^]*?<\/math>|<[^>]*>/g, "").replace(/&#?\w+;/g, "_").trim();
}

/** The least width at which a cell is pleasant to read. */
function widthOf(text: string): number {
  return Math.max(Math.min(text.length, SENTENCE), ...text.split(/\s/).map((word) => word.length)) + PADDING;
}

function adapted(table: string): string {
  if (table.length > LARGEST) return `<div class="table">${table}</div>`;
  const rows = (table.match(ROW) ?? []).map((row) => [...row.matchAll(CELL)]);
  const widths: number[] = [], longest: number[] = [];
  for (const row of rows) {
    row.forEach(([, tag, , content], k) => {
      widths[k] = Math.max(widths[k] ?? 0, widthOf(textOf(content)));
      if (tag === "td") longest[k] = Math.max(longest[k] ?? 0, textOf(content).length);
    });
  }
  if (widths.reduce((sum, width) => sum + width, 0) <= SCREEN) return `<div class="table">${table}</div>`;
  const headings = table.includes("<thead") ? rows[0].map((cell) => cell[3]) : [];
  const labelled = table.replace(ROW, (row) => {
    let k = -1;
    return row.replace(CELL, (cell, tag, attributes, content) => {
      const heading = headings[++k] ? `<small class="heading">${headings[k]}</small>` : "";
      if (tag === "th" || content === "") return cell;
      return `<td${attributes} data-sixths="${sixths(longest[k])}">${heading}${content}</td>`;
    });
  });
  return `<div class="table blocks">${labelled}</div>`;
}

/** `html` with its tables ready for any width. */
export function adaptTables(html: string): string {
  return html.replace(TABLE, adapted);
}
