/** What the variables of a formula hold while it is read. */
import type { Node } from "../graph/graph.ts";

/**
 * A number or a truth value that is not known until the formula runs. Where the condition `missed` holds, it was read
 * from outside an array: it is NaN to arithmetic, and `undefined` to whatever tests for that.
 */
export class Unknown {
  constructor(readonly node: Node, readonly boolean: boolean = false, readonly missed?: Node) {}
}

/** One of two values that no single node can stand for, such as two arrays. `missed` is as in `Unknown`. */
export class Choice {
  constructor(readonly condition: Node, readonly yes: Value, readonly no: Value, readonly missed?: Node) {}
}

/** A function, be it the user's or built in. Those such as `Array` have members too. */
export class Callable {
  constructor(readonly call: (args: Value[], self: Value) => Value, readonly members?: Fields) {}
}

/** What can be assigned to. `born` is the time, on the clock of `Paths`, at which it was made. */
export interface Store<Key> {
  readonly born: number;
  read(key: Key): Value;
  write(key: Key, value: Value): void;
}

/** The key under which a list keeps its length. */
export const LENGTH = -1;

/** An array. A typed one has a rule by which it converts what is stored, and keeps its length. */
export class List implements Store<number> {
  /** Items beyond the length mean nothing. */
  readonly items: Value[];
  length: Value;

  constructor(readonly born: number, items: Value[], readonly convert?: (value: Value) => Value) {
    this.items = convert ? items.map(convert) : items;
    this.length = items.length;
  }

  read(key: number): Value {
    return key === LENGTH ? this.length : this.items[key];
  }

  write(key: number, value: Value): void {
    if (key === LENGTH) this.length = value;
    else this.items[key] = value;
  }
}

/** An object, or with a `parent` the variables of a block. */
export class Fields implements Store<string> {
  constructor(readonly born: number, readonly entries: Map<string, Value> = new Map(), readonly parent?: Fields) {}

  read(key: string): Value {
    return this.entries.get(key);
  }

  write(key: string, value: Value): void {
    this.entries.set(key, value);
  }
}

export type Primitive = number | boolean | string | null | undefined;
export type Value = Primitive | Unknown | Choice | Callable | List | Fields;

export function isPrimitive(value: Value): value is Primitive {
  return typeof value !== "object" || value === null;
}

/** A value in words, for messages. */
export function describe(value: Value): string {
  if (value instanceof Choice) return describe(isNumeric(value.yes) ? value.no : value.yes);
  if (value instanceof Unknown) return "a number";
  if (value instanceof List) return "an array";
  if (value instanceof Fields) return "an object";
  if (value instanceof Callable) return "a function";
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

export function isNumeric(value: Value): value is number | boolean | Unknown {
  return typeof value === "number" || value instanceof Unknown || typeof value === "boolean";
}

/** Why a formula cannot be read. The message completes "Cannot read the formula f: …". */
export class Refusal extends Error {
  /** `culprit` is a node whose value would have had to be known. */
  constructor(message: string, readonly culprit?: Node) {
    super(message);
  }
}
