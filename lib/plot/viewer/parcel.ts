/** What a live figure carries: a line of JSON, then the bytes of its lists, all deflated and in base64. */
import type { Chart } from "../chart.ts";
import { fromBase64 } from "../formats/bytes.ts";
import type { Formula, Kit } from "../svg/kit.ts";
import { type Coding, decode } from "./codec.ts";

export interface Parcel extends Pick<Kit, "palettes" | "stretch" | "sheet"> {
  readonly chart: Chart;
  readonly formulas: [string, Formula][];
  /** For each plotting area, how far its two axes may be zoomed before the data that came along would mislead. */
  readonly limits: number[][];
}

/** The line of JSON. In `parcel`, itself JSON, each list of numbers is `{ list: index }`. */
export interface Header {
  readonly parcel: string;
  readonly codings: Coding[];
}

export async function unpack(data: string): Promise<Parcel> {
  const stream = new Blob([fromBase64(data)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer()), end = bytes.indexOf("\n".charCodeAt(0));
  const { parcel, codings }: Header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  const lists = decode(codings, bytes.subarray(end + 1));
  return JSON.parse(parcel, (_, value) => value?.list === undefined ? value : lists[value.list]);
}
