/** The one place where bytes become text. */
import { refuseOtherFormats, startsWith } from "./formats.ts";

/** UTF-16 shows by its byte-order mark, or else by the zero in every other byte of Latin text. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, "\xff\xfe")) return "utf-16le";
  if (startsWith(bytes, "\xfe\xff")) return "utf-16be";
  const head = bytes.subarray(0, 1024), zeros = [0, 0];
  head.forEach((byte, i) => zeros[i % 2] += Number(byte === 0));
  if (Math.abs(zeros[0] - zeros[1]) > head.length / 8) return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decode(bytes: Uint8Array, encoding = wideEncoding(bytes)): string {
  try {
    return new TextDecoder(encoding, { fatal: encoding === undefined }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes.subarray(startsWith(bytes, "\xef\xbb\xbf") ? 3 : 0));
  }
}

/**
 * A file's text, with "\n" for every line end, and without byte-order marks or DOS's end mark. Unless `encoding` is
 * given, it is UTF-16, UTF-8 or else Windows-1252.
 */
export function decodeText(action: string, bytes: Uint8Array, encoding?: string): string {
  refuseOtherFormats(action, bytes);
  const text = decode(bytes, encoding).replaceAll("\ufeff", "").replace(/\r\r\n|\r\n?|[\x85\u2028\u2029]/g, "\n");
  const zero = text.indexOf("\0");
  if (zero >= 0) {
    const line = lineAt(text, zero);
    throw new SyntaxError(`Cannot ${action}: line ${line} holds a zero byte, so the file is damaged or is not text`);
  }
  const mark = text.lastIndexOf("\x1a");
  return mark >= 0 && text.slice(mark + 1).trim() === "" ? text.slice(0, mark) : text;
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let i = 0; i < position; i++) if (text[i] === "\n") line++;
  return line;
}

/** The position just after `count` lines of a text. */
export function afterLines(text: string, count: number): number {
  let at = 0;
  for (let line = 0; line < count && at < text.length; line++) at = text.indexOf("\n", at) + 1 || text.length;
  return at;
}
