/** The container of PNG: for the images of heat maps, and for the resolution of a saved picture. */
import { zlibSync } from "fflate";
import type { IndexedImage } from "../svg/kit.ts";
import { joinBytes, toBase64 } from "./bytes.ts";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
/** The bytes of the signature and the chunk IHDR. */
const HEADER_LENGTH = 33;

const CRC_TABLE = new Uint32Array(256).map((_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ crc >>> 1 : crc >>> 1;
  return crc;
});

function word(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => value >>> shift & 255);
}

function chunk(type: string, data: ArrayLike<number>): Uint8Array {
  const body = joinBytes([new TextEncoder().encode(type), data]);
  const crc = body.reduce((sum, byte) => CRC_TABLE[(sum ^ byte) & 255] ^ sum >>> 8, -1);
  return joinBytes([word(data.length), body, word(~crc)]);
}

/** The data URL of an image. */
export function pngUrl({ width, height, palette, indices }: IndexedImage): string {
  // Each row starts with a byte that names its filter, here none.
  const rows = new Uint8Array((width + 1) * height);
  for (let row = 0; row < height; row++) {
    rows.set(indices.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  }
  const file = joinBytes([
    SIGNATURE,
    chunk("IHDR", [...word(width), ...word(height), 8, 3, 0, 0, 0]),
    chunk("PLTE", palette),
    chunk("tRNS", [0]),
    chunk("IDAT", zlibSync(rows, { level: 8 })),
    chunk("IEND", []),
  ]);
  return `data:image/png;base64,${toBase64(file)}`;
}

/** The file with its resolution recorded, so that a document places it at the size that it was made for. */
export function withResolution(file: Uint8Array, dpi: number): Uint8Array {
  const perMetre = word(Math.round(dpi / 0.0254));
  const resolution = chunk("pHYs", [...perMetre, ...perMetre, 1]);
  return joinBytes([file.subarray(0, HEADER_LENGTH), resolution, file.subarray(HEADER_LENGTH)]);
}
