// @ts-nocheck: tests are untyped
import { Buffer } from "node:buffer";
import { toArray } from "@lieflow/lieflow";
import { parseTable } from "../../lib/io/table.ts";
import { permitted } from "../support/permissions.ts";
import { seeded } from "../support/random.ts";

/** The table in a text or in bytes, with plain lists for its columns. */
export function read(contents, options) {
  const { names, columns } = parseTable("read", Buffer.from(contents), options);
  return { names, columns: columns.map((column) => toArray(column)) };
}

/** A test that gets the path of a file to be, and its directory. */
export function testWithFile(name, run, ignore = false) {
  Deno.test(name, { ignore: ignore || !permitted("read", "write") }, async () => {
    const directory = await Deno.makeTempDir();
    try {
      await run(`${directory}/file`, directory);
    } finally {
      await Deno.remove(directory, { recursive: true });
    }
  });
}

/** `count` copies of the samples' bytes, each with a few cuts, flipped bits, repeats or inserted `tokens`. */
export function* mutations(seed, samples, tokens, count) {
  const random = seeded(seed), below = (n) => Math.floor((random() + 1) / 2 * n), encoder = new TextEncoder();
  const toBytes = (sample) => [...typeof sample === "string" ? encoder.encode(sample) : sample];
  for (let k = 0; k < count; k++) {
    const bytes = toBytes(samples[k % samples.length]);
    for (let edits = 1 + below(3); edits > 0 && bytes.length > 0; edits--) {
      const at = below(bytes.length), kind = below(8);
      if (kind === 0) bytes.length = at;
      else if (kind === 1) bytes[at] ^= 1 << below(8);
      else if (kind === 2) bytes.splice(at, 1 + below(8));
      else if (kind === 3) bytes.splice(below(bytes.length), 0, ...bytes.slice(at, at + below(30)));
      else {
        const token = toBytes(tokens[below(tokens.length)]);
        bytes.splice(at, kind < 6 ? token.length : 0, ...token);
      }
    }
    yield Uint8Array.from(bytes);
  }
}
