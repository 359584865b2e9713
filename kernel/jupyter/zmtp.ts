/**
 * ZeroMQ's wire protocol, ZMTP 3.0 with the NULL mechanism (https://rfc.zeromq.org/spec/23/), over one TCP connection.
 *
 * We do not use the `zeromq` package: under Deno 2.9.6 its native addon misses replies on a socket that sends while it
 * waits to receive, and crashes the process after some sockets have been closed.
 */
import { Buffer } from "node:buffer";

export type SocketType = "DEALER" | "ROUTER" | "PUB" | "SUB" | "REP";

/** The bits of a frame's first byte. */
const MORE = 1, LONG = 2, COMMAND = 4;
const GREETING_BYTES = 64;
const PING = Buffer.from("\x04PING"), PONG = Buffer.from("\x04PONG"), TIME_TO_LIVE_BYTES = 2;
/** V8 could not hold a longer frame as a string. */
const MOST_FRAME_BYTES = 2 ** 29;

/** A Jupyter message on iopub has this many frames of text, before any binary ones. */
const TEXT_FRAMES = 6;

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
  readonly #greeted = Promise.withResolvers<void>();
  #closed = false;
  readonly #isSubscriber: boolean;
  readonly #arrived: Uint8Array[][] = [];

  /** A subscriber subscribes to everything. */
  constructor(connection: Deno.TcpConn, type: SocketType) {
    this.#connection = connection;
    connection.setNoDelay(true);
    this.#write(opening(type));
    // A message that reaches libzmq before it has sent its own READY makes it drop the connection for good.
    this.#writes = this.#writes.then(() => this.#greeted.promise);
    this.#isSubscriber = type === "SUB";
    if (this.#isSubscriber) this.send([Uint8Array.of(1)]);
  }

  /** Queues a message. As in ZeroMQ, it is dropped if the other end has gone. */
  send(frames: Uint8Array[]): void {
    this.#write(frames.flatMap((body, index) => frame(body, index < frames.length - 1 ? MORE : 0)));
  }

  /** Resolves when all that is queued has been sent or dropped. */
  get sent(): Promise<void> {
    return this.#writes;
  }

  close(): void {
    if (!this.#closed) this.#connection.close();
    this.#closed = true;
    this.#greeted.resolve();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array[]> {
    try {
      const greeting = await this.#read(GREETING_BYTES);
      if (greeting[0] !== 0xff || greeting[10] < 3) return;
      while (true) {
        await this.#readMessage();
        yield* this.#arrived.splice(0);
      }
    } catch {
      // The connection has ended, or does not speak the protocol.
    } finally {
      this.close();
    }
  }

  async #readMessage(): Promise<void> {
    const frames: Uint8Array[] = [];
    while (true) {
      const [flags] = await this.#read(1);
      const length = flags & LONG ? Number((await this.#read(8)).readBigUInt64BE()) : (await this.#read(1))[0];
      if (flags > (MORE | LONG | COMMAND) || length > MOST_FRAME_BYTES) throw new Deno.errors.InvalidData();
      const body = await this.#read(length, this.#isSubscriber && !(flags & COMMAND) && frames.length < TEXT_FRAMES);
      if (flags & COMMAND) {
        this.#obey(body);
        continue;
      }
      frames.push(body);
      if (!(flags & MORE)) break;
    }
    this.#arrived.push(frames);
  }

  /** The first command is READY. A peer that sends PING expects PONG with the same context (ZMTP 3.1). */
  #obey(command: Buffer): void {
    this.#greeted.resolve();
    if (!PING.equals(command.subarray(0, PING.length))) return;
    const context = command.subarray(PING.length + TIME_TO_LIVE_BYTES);
    this.#write(frame(Buffer.concat([PONG, context]), COMMAND));
  }

  /**
   * When an output of megabytes fills the socket's buffer, the Deno kernel may write a whole status message into the
   * middle of it. That message opens with the byte MORE, which no text frame holds, so it can be lifted out again.
   */
  async #read(length: number, isText = false): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    for (let filled = 0; filled < length;) {
      if (this.#unread.length === 0) {
        const count = await this.#connection.read(this.#buffer);
        if (count === null) throw new Deno.errors.UnexpectedEof();
        this.#unread = this.#buffer.subarray(0, count);
      }
      const part = this.#unread.subarray(0, length - filled);
      const intruder = isText ? part.indexOf(MORE) : -1;
      const copied = part.copy(bytes, filled, 0, intruder < 0 ? part.length : intruder);
      this.#unread = this.#unread.subarray(copied);
      filled += copied;
      if (intruder >= 0) await this.#readMessage();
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
