/** Pictures as vector PDF with selectable text, by PDFKit. */
import PDFDocument from "pdfkit";
import drawSvg from "svg-to-pdfkit";
import { FONT_NAME } from "../svg/kit.ts";
import type { Picture } from "../svg/layout.ts";
import { joinBytes } from "./bytes.ts";
import { fontFor } from "./font.ts";
import { POINT } from "./save_options.ts";

/** A document of one page that is just as large as the picture. */
export function toPdf({ svg, width, height }: Picture): Promise<Uint8Array> {
  // A fixed date makes the same figure give the same file.
  const info = { Creator: "Lieflow", CreationDate: new Date(0) }, size = [width / POINT, height / POINT];
  const pdf = new PDFDocument({ size, margin: 0, font: null, info }), pieces: Uint8Array[] = [];
  pdf.registerFont(FONT_NAME, fontFor(svg));
  return new Promise((resolve, reject) => {
    pdf.on("data", (piece: Uint8Array) => pieces.push(piece));
    pdf.on("end", () => resolve(joinBytes(pieces))).on("error", reject);
    drawSvg(pdf, svg, 0, 0, {
      width: size[0],
      height: size[1],
      fontCallback: () => FONT_NAME,
      warningCallback: (message: string) => reject(new Error(`Cannot write the figure as PDF: ${message}`)),
    });
    pdf.end();
  });
}
