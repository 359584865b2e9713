// @ts-nocheck: tests are untyped
import { Buffer } from "node:buffer";
import { createMessage, decode, encode } from "../../kernel/jupyter/message.ts";
import { Link } from "../../kernel/jupyter/zmtp.ts";
import { assert, assertEquals } from "../support/assert.ts";

Deno.test("encode() signs the four JSON parts as Web Crypto's HMAC-SHA256 does", async () => {
  const [, signature, ...parts] = encode(createMessage("execute_request", { code: "π" }), "secret");
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", Buffer.from("secret"), algorithm, false, ["verify"]);
  assert(await crypto.subtle.verify("HMAC", key, Buffer.from(String(signature), "hex"), Buffer.concat(parts)));
});

Deno.test("decode() refuses another key, a changed part, no signature and a cut message", () => {
  const message = createMessage("stream", { text: "a" });
  const frames = encode(message, "secret");
  assertEquals(decode([Buffer.from("route"), ...frames], "secret"), { route: [Buffer.from("route")], message });
  assertEquals(decode(frames, "other"), undefined);
  assertEquals(decode(frames.with(5, Buffer.from(`{"text":"b"}`)), "secret"), undefined);
  assertEquals(decode(encode(message, ""), "secret"), undefined);
  assertEquals(decode(frames.slice(0, 5), "secret"), undefined);
});

const OPENING = "\xff\0\0\0\0\0\0\0\0\x7f\x03\0NULL".padEnd(64, "\0") + "\x04\x06\x05READY";

/** The messages that a subscriber reads from these bytes, when they arrive `size` at a time. */
async function received(text, size, written = []) {
  let rest = Buffer.from(OPENING + text, "latin1");
  const read = (into) => {
    const count = rest.copy(into, 0, 0, size);
    rest = rest.subarray(count);
    return count || null;
  };
  const write = (bytes) => (written.push(bytes.toString("latin1")), bytes.length);
  const link = new Link({ read, write, setNoDelay() {}, close() {} }, "SUB");
  const messages = await Array.fromAsync(link);
  await link.sent;
  return messages.map((frames) => frames.map(String));
}

Deno.test("Link reads short and long frames, and lifts a message out of the middle of another", async () => {
  const [head, half, status] = ["\x01\x02id\x02\0\0\0\0\0\0\x01\x2c", "x".repeat(150), "\x01\x01a\x00\x04idle"];
  for (const size of [1, 7, 1000]) {
    assertEquals(await received(head + half + half + status, size), [["id", half + half], ["a", "idle"]]);
    assertEquals(await received(head + half + status + half, size), [["a", "idle"], ["id", half + half]]);
    assertEquals(await received(status + head + half, size), [["a", "idle"]]);
  }
});

Deno.test("Link answers PING with PONG and the same context", async () => {
  const written = [];
  assertEquals(await received("\x04\x0a\x04PING\0\x64abc\x00\x01a", 1000, written), [["a"]]);
  assertEquals(written.at(-1), "\x04\x08\x04PONGabc");
});

Deno.test("Link sends no message before the other end has said READY", async () => {
  const written = [], ready = Promise.withResolvers(), chunks = [OPENING.slice(0, 64), ready.promise];
  const read = async (into) => chunks.length > 0 ? Buffer.from(await chunks.shift(), "latin1").copy(into) : null;
  const write = (bytes) => (written.push(String(bytes)), bytes.length);
  const link = new Link({ read, write, setNoDelay() {}, close() {} }, "PUB"), ended = Array.fromAsync(link);
  link.send([Buffer.from("early")]);
  await new Promise((resolve) => setTimeout(resolve));
  assert(written.length === 1 && !written[0].includes("early"));
  ready.resolve(OPENING.slice(64));
  await ended;
  await link.sent;
  assert(written[1].includes("early"));
});
