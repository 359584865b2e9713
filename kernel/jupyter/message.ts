/** Jupyter's wire format (messaging protocol 5.3): JSON parts in ZeroMQ frames, signed with HMAC-SHA256. */
import { Buffer } from "node:buffer";
import { createHmac, timingSafeEqual } from "node:crypto";

export interface Header {
  msg_id: string;
  msg_type: string;
  [field: string]: unknown;
}

export interface Message {
  header: Header;
  /** The header of the request that caused this message. */
  parent: Partial<Header>;
  metadata: Record<string, unknown>;
  content: Record<string, unknown>;
  buffers: Uint8Array[];
}

/** The contents of a connection file. */
export interface Connection {
  transport: string;
  ip: string;
  key: string;
  signature_scheme: string;
  shell_port: number;
  iopub_port: number;
  control_port: number;
  stdin_port: number;
  hb_port: number;
}

/** Receives what the kernel sends for a request: its reply on shell, questions on stdin, and all else on iopub. */
export type Listener = (message: Message, channel: "shell" | "iopub" | "stdin") => void;

const DELIMITER = Buffer.from("<IDS|MSG>");

export function createMessage(type: string, content: Message["content"] = {}): Message {
  const header = {
    msg_id: crypto.randomUUID(),
    msg_type: type,
    session: "lieflow",
    username: "lieflow",
    date: new Date().toISOString(),
    version: "5.3",
  };
  return { header, parent: {}, metadata: {}, content, buffers: [] };
}

/** A message that `request` has caused. */
export function answer(request: Message, type: string, content: Message["content"]): Message {
  return { ...createMessage(type, content), parent: request.header };
}

/** A request to run code. A silent one leaves no result, and is not counted. */
export function executeRequest(code: string, silent = false): Message {
  return createMessage("execute_request", { code, silent, store_history: !silent, allow_stdin: false });
}

/** The protocol leaves the signature empty when the key is. */
function sign(parts: Uint8Array[], key: string): Uint8Array {
  if (key === "") return new Uint8Array();
  return Buffer.from(parts.reduce((hmac, part) => hmac.update(part), createHmac("sha256", key)).digest("hex"));
}

export function encode({ header, parent, metadata, content, buffers }: Message, key: string): Uint8Array[] {
  const parts = [header, parent, metadata, content].map((part) => Buffer.from(JSON.stringify(part)));
  return [DELIMITER, sign(parts, key), ...parts, ...buffers];
}

/** The message and the routing frames before it, or nothing unless it is whole and signed with `key`. */
export function decode(frames: Uint8Array[], key: string): { route: Uint8Array[]; message: Message } | undefined {
  const start = frames.findIndex((frame) => DELIMITER.equals(frame));
  if (start < 0 || frames.length < start + 6) return undefined;
  const [signature, parts] = [frames[start + 1], frames.slice(start + 2, start + 6)];
  const expected = sign(parts, key);
  if (signature.length !== expected.length || !timingSafeEqual(signature, expected)) return undefined;
  const [header, parent, metadata, content] = parts.map((part) => JSON.parse(new TextDecoder().decode(part)));
  const buffers = frames.slice(start + 6);
  return { route: frames.slice(0, start), message: { header, parent, metadata, content, buffers } };
}
