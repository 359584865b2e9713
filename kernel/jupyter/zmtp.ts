/**
 * ZeroMQ's wire protocol, ZMTP 3.0 with the NULL mechanism (https://rfc.zeromq.org/spec/23/), over one TCP connection.
 *
 * We do not use the `zeromq` package: under Deno 2.9.6 its native addon misses replies on a socket that sends while it
 * waits to receive, and crashes the process after some sockets have been closed.
 */
import { Buffer } from "node:buffer";

export type SocketType = "DEALER" | "ROUTER" | "PUB" | "SUB";

/** The bits of a frame's first byte. */
const MORE = 1, LONG = 2, COMMAND = 4;
const GREETING_BYTES = 64;
/** V8 could not hold a longer frame as a string. */
const MOST_FRAME_BYTES = 2 ** 29;

function frame(body: Uint8Array, flags: number): Uint8Array[] {
  if (body.length < 256) return [Uint8Array.of(flags, body.length), body];
  const head = Buffer.alloc(9, flags | LONG);
  head.writeBigUInt64BE(BigInt(body.length), 1);
  return [head, body];
}

/** The signature, version and mechanism, then the READY command with our socket type. */
function opening(type: SocketType): Uint8Array[] {
  const greeting = Buffer.alloc(GREETING_BYTES);
  greeting.write("\xff\0\0\0\0\0\0\0\0\x7f\x03\0NULL", "latin1");
  const ready = Buffer.from(`\x05READY\x0bSocket-Type\0\0\0${String.fromCharCode(type.length)}${type}`);
  return [greeting, ...frame(ready, COMMAND)];
}

/** One end of a connection. Iterating gives the messages that arrive, each a list of frames, until either end closes. */
export class Link {
  readonly #connection: Deno.TcpConn;
  readonly #buffer = Buffer.alloc(2 ** 16);
  #unread = this.#buffer.subarray(0, 0);
  #writes: Promise<void> = Promise.resolve();
  #closed = false;

  /** A subscriber subscribes to everything. */
  constructor(connection: Deno.TcpConn, type: SocketType) {
    this.#connection = connection;
    connection.setNoDelay(true);
    this.#write(opening(type));
    if (type === "SUB") this.send([Uint8Array.of(1)]);
  }

  /** Queues a message. As in ZeroMQ, it is dropped if the other end has gone. */
  send(frames: Uint8Array[]): void {
    this.#write(frames.flatMap((body, index) => frame(body, index < frames.length - 1 ? MORE : 0)));
  }

  close(): void {
    if (!this.#closed) this.#connection.close();
    this.#closed = true;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array[]> {
    try {
      const greeting = await this.#read(GREETING_BYTES);
      if (greeting[0] !== 0xff || greeting[10] < 3) return;
      for (let frames: Uint8Array[] = [];;) {
        const [flags] = await this.#read(1);
        const length = flags & LONG ? Number((await this.#read(8)).readBigUInt64BE()) : (await this.#read(1))[0];
        if (flags > (MORE | LONG | COMMAND) || length > MOST_FRAME_BYTES) return;
        const body = await this.#read(length);
        if (flags & COMMAND) continue;
        frames.push(body);
        if (flags & MORE) continue;
        yield frames;
        frames = [];
      }
    } catch {
      // The connection has ended.
    } finally {
      this.close();
    }
  }

  async #read(length: number): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    for (let filled = 0; filled < length;) {
      if (this.#unread.length === 0) {
        const count = await this.#connection.read(this.#buffer);
        if (count === null) throw new Deno.errors.UnexpectedEof();
        this.#unread = this.#buffer.subarray(0, count);
      }
      const copied = this.#unread.copy(bytes, filled);
      this.#unread = this.#unread.subarray(copied);
      filled += copied;
    }
    return bytes;
  }

  #write(parts: Uint8Array[]): void {
    const bytes = Buffer.concat(parts);
    this.#writes = this.#writes.then(async () => {
      for (let sent = 0; sent < bytes.length;) sent += await this.#connection.write(bytes.subarray(sent));
    }).catch(() => this.close());
  }
}
