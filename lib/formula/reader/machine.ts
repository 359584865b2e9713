/** JavaScript's arrays, objects and calls, on values that may be unknown. */
import type { Node } from "../graph/graph.ts";
import { Operators } from "./operators.ts";
import {
  Callable,
  Choice,
  describe,
  Fields,
  isPrimitive,
  LENGTH,
  List,
  Refusal,
  Unknown,
  type Value,
} from "./values.ts";

/** All that the interpreter does with values. */
export class Machine extends Operators {
  list(items: Value[], convert?: List["convert"]): List {
    this.spend(items.length >> 2);
    return new List(this.paths.time, items, convert);
  }

  fields(entries: Iterable<[string, Value]>): Fields {
    return new Fields(this.paths.time, new Map(entries));
  }

  length(list: List): number {
    return this.known(list.length, "the length of this array", "Give it the same length in every branch");
  }

  /** The entries of an array, as a fresh plain array. */
  items(value: Value): Value[] {
    if (value instanceof List) return Array.from({ length: this.length(value) }, (_, i) => value.items[i]);
    if (!(value instanceof Choice)) throw new Refusal(`this needs an array, but gets ${describe(value)}`);
    this.paths.conditions.push(value.condition);
    const yes = this.items(value.yes), no = this.items(value.no);
    this.spend(8 + yes.length);
    if (yes.length === no.length) return yes.map((item, i) => this.paths.merge(value.condition, item, no[i]));
    throw new Refusal(
      `this array has ${yes.length} entries in one branch and ${no.length} in another, but needs one length`,
    );
  }

  /** An entry of an array or an object. */
  get(object: Value, key: Value): Value {
    if (object instanceof List) {
      if (typeof key === "number") return key >= 0 && key < this.length(object) ? object.items[key] : undefined;
      if (key === "length") return object.length;
      if (key instanceof Unknown) return this.#entryAt(object, key);
    }
    if (object instanceof Choice) return this.each(object, (one) => this.get(one, key));
    if (key instanceof Choice) return this.each(key, (one) => this.get(object, one));
    const fields = object instanceof Callable ? object.members : object;
    if (fields instanceof Fields) return fields.read(this.name(key));
    if (object instanceof List && /^\d+$/.test(this.name(key))) return this.get(object, Number(key));
    const hint = key === "re" || key === "im" ? ". The state is real; make y0 complex if it should have parts" : "";
    throw new Refusal(`${describe(object)} has no ${typeof key === "string" ? `member "${key}"` : "entries"}${hint}`);
  }

  set(object: Value, key: Value, value: Value): void {
    const { paths } = this;
    if (object instanceof Choice) this.each(object, (one) => this.set(one, key, value));
    else if (key instanceof Choice) this.each(key, (one) => this.set(object, one, value));
    else if (object instanceof Fields) paths.write(object, this.name(key), value);
    else if (!(object instanceof List)) throw new Refusal(`this assigns to a member of ${describe(object)}`);
    else if (key instanceof Unknown) this.#writeAt(object, key, value);
    else if (key === "length") this.resize(object, this.known(value, "the length of this array"));
    else if (
      typeof key !== "number" || !Number.isInteger(key) || key < 0 || object.convert && key >= this.length(object)
    ) {
      throw new Refusal(`this assigns to entry ${describe(key)} of an array of length ${this.length(object)}`);
    } else {
      if (key >= this.length(object)) this.resize(object, key + 1);
      paths.write(object, key, object.convert ? object.convert(value) : value);
    }
  }

  resize(list: List, length: number): void {
    const old = this.length(list);
    this.spend(Math.abs(length - old));
    for (let i = length; i < old; i++) this.paths.write(list, i, undefined);
    this.paths.write(list, LENGTH, length);
  }

  /** A key as the name of a member. */
  name(key: Value): string {
    return String(isPrimitive(key) ? key : this.known(key, "the name of this member"));
  }

  call(callee: Value, args: Value[], self?: Value): Value {
    this.spend();
    if (callee instanceof Callable) return callee.call(args, self);
    if (callee instanceof Choice) return this.each(callee, (one) => this.call(one, args, self));
    throw new Refusal(`this calls ${describe(callee)}, which is not a function that formulas have`);
  }

  /** The entry at an unknown index, which is NaN in the form of the entries where that misses the array. */
  #entryAt(list: List, index: Unknown): Value {
    const { graph, paths } = this, items = this.items(list), tests = this.#indexTests(list, index);
    const entry = items.reduceRight((rest, item, i) => paths.merge(tests[i], item, rest), missing(this, items[0]));
    const k = index.node, isWhole = graph.apply("eq", k, graph.apply("floor", k));
    const isInside = graph.apply(
      "and",
      graph.apply("le", graph.zero, k),
      graph.apply("lt", k, graph.constant(items.length)),
    );
    const missed = graph.apply("not", graph.apply("and", isWhole, isInside));
    if (entry instanceof Choice) return new Choice(entry.condition, entry.yes, entry.no, missed);
    if (!(entry instanceof Unknown)) return new Choice(missed, NaN, entry, missed);
    return new Unknown(entry.node, false, graph.apply("or", missed, entry.missed ?? graph.zero));
  }

  /** A write at an unknown index. One that would lengthen the array cannot be followed, so it makes all entries NaN. */
  #writeAt(list: List, index: Unknown, value: Value): void {
    const { graph, paths } = this, stored = list.convert ? list.convert(value) : value;
    const lengthens = list.convert ? graph.zero : graph.apply("le", graph.constant(this.length(list)), index.node);
    this.#indexTests(list, index).forEach((test, i) => {
      const entry = paths.merge(test, stored, list.items[i]);
      paths.write(list, i, lengthens === graph.zero ? entry : paths.merge(lengthens, missing(this, entry), entry));
    });
  }

  /** For each position in an array, whether an unknown index is at it. */
  #indexTests(list: List, { node }: Unknown): Node[] {
    this.shaping(node);
    this.spend(this.length(list));
    return Array.from({ length: this.length(list) }, (_, i) => this.graph.apply("eq", node, this.graph.constant(i)));
  }
}

/** NaN in the form of `like`. */
function missing(machine: Machine, like: Value): Value {
  if (like instanceof List) return machine.list(machine.items(like).map((item) => missing(machine, item)));
  if (like instanceof Fields) {
    return machine.fields([...like.entries].map(([key, item]) => [key, missing(machine, item)]));
  }
  return like instanceof Callable ? new Callable(() => NaN) : NaN;
}
