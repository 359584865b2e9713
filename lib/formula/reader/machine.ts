/** JavaScript's operators, indexing and calls, on values that may be unknown. */
import { Graph, type Node } from "../graph/graph.ts";
import { calculate, type Operation } from "../graph/operations.ts";
import { Paths } from "./paths.ts";
import {
  Callable,
  Choice,
  describe,
  Fields,
  isNumeric,
  isPrimitive,
  LENGTH,
  List,
  Refusal,
  Unknown,
  type Value,
} from "./values.ts";

/** The most nodes of one formula: a million operations, and as many constants and variables. */
export const MAX_SIZE = 2 ** 21;
/** The most turns of all loops, calls, and entries of arrays that are made. */
const MAX_WORK = 2 ** 24;

const OPERATORS = new Map<string, Operation>(
  [["+", "add"], ["-", "sub"], ["*", "mul"], ["/", "div"], ["%", "mod"], ["**", "pow"]],
);

/** Operators on known values, as JavaScript applies them even to strings. */
const PLAIN = new Map<string, (a: number, b: number) => Value>(Object.entries(
  {
    "+": (a, b) => a + b,
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
    "==": (a, b) => a == b,
    "===": (a, b) => a === b,
    "&": (a, b) => a & b,
    "|": (a, b) => a | b,
    "^": (a, b) => a ^ b,
    "<<": (a, b) => a << b,
    ">>": (a, b) => a >> b,
    ">>>": (a, b) => a >>> b,
  } satisfies Record<string, (a: number, b: number) => Value>,
));

export class Machine {
  readonly graph: Graph = new Graph();
  readonly paths: Paths = new Paths(this.graph);
  /** The variables that stand for time and state, as opposed to parameters. */
  readonly changing: Node[] = [];
  /** For each node so far, whether it depends on one of those. */
  readonly #changes: boolean[] = [];
  #examined = 0;
  #work = 0;

  /** Whether a node depends on more than parameters. */
  changes(node: Node): boolean {
    const { graph } = this, changes = this.#changes;
    if (changes.length === 0) { for (const variable of this.changing) changes[variable] = true; }
    for (; this.#examined <= node; this.#examined++) {
      const at = this.#examined;
      changes[at] ||= [0, 1, 2].some((k) => graph.operand(at, k) >= 0 && changes[graph.operand(at, k)]);
    }
    return changes[node];
  }

  /** Notes that a node decides a loop or an index. If only parameters enter it, the reading starts again with them fixed. */
  shaping(node: Node): void {
    if (!this.changes(node)) throw new Refusal("a parameter decides a loop or an index", node);
  }

  /** Counts work, so that every reading ends. */
  spend(work = 1): void {
    if ((this.#work += work) <= MAX_WORK && this.graph.size <= MAX_SIZE) return;
    throw new Refusal(
      "it goes beyond the limit of about a million operations, or a loop in it does not end. " +
        "For a larger model, use a plain function in place of the formula",
    );
  }

  list(items: Value[], convert?: List["convert"]): List {
    this.spend(items.length >> 2);
    return new List(this.paths.time, items, convert);
  }

  fields(entries: Iterable<[string, Value]>): Fields {
    return new Fields(this.paths.time, new Map(entries));
  }

  /** Does something with a value, or with each of those that it may be. */
  each(value: Value, use: (value: Value) => Value | void): Value {
    if (!(value instanceof Choice)) return use(value) as Value;
    this.spend(8);
    return this.paths.branch(value.condition, () => this.each(value.yes, use), () => this.each(value.no, use));
  }

  node(value: Value): Node {
    if (value instanceof Unknown) return value.node;
    if (isNumeric(value)) return this.graph.constant(Number(value));
    if (value instanceof Choice) {
      this.paths.conditions.push(value.condition);
      this.spend(8);
      return this.graph.select(value.condition, this.node(value.yes), this.node(value.no));
    }
    const hint = value === undefined ? ". Check the indices, and the names in `parameters`" : "";
    throw new Refusal(`this needs a number, but gets ${describe(value)}${hint}`);
  }

  /** A number that shapes the formula, and so must be known. `role` says what it is. */
  known(value: Value, role: string, advice = "Use a constant or a parameter"): number {
    if (typeof value === "number") return value;
    const node = this.node(value), known = this.graph.value(node);
    if (known === undefined) throw new Refusal(`${role} changes during the solve. ${advice}`, node);
    return known;
  }

  /** Whether a value counts as true, or the node that tells. */
  truth(value: Value): Node | boolean {
    if (value instanceof Choice) {
      return this.truth(this.each(value, (one) => one instanceof Unknown ? this.not(this.not(one)) : Boolean(one)));
    }
    if (!(value instanceof Unknown)) return Boolean(value);
    return value.boolean ? value.node : this.graph.apply("not", this.graph.apply("not", value.node));
  }

  not(value: Value): Value {
    const truth = this.truth(value);
    return typeof truth === "boolean" ? !truth : this.paths.valueOf(this.graph.apply("not", truth), true);
  }

  apply(op: Operation, a: Value, ...b: [Value] | []): Value {
    if (typeof a === "number" && (b.length === 0 || typeof b[0] === "number")) return calculate(op, a, b[0] as number);
    return this.paths.valueOf(this.graph.apply(op, this.node(a), b.length > 0 ? this.node(b[0]) : undefined));
  }

  /** The value as a number, as by a unary plus. */
  number(value: Value): Value {
    return typeof value === "number" ? value : this.paths.valueOf(this.node(value));
  }

  binary(operator: string, a: Value, b: Value): Value {
    // Indices are most of the work.
    if (typeof a === "number" && typeof b === "number") {
      if (operator === "+") return a + b;
      if (operator === "-") return a - b;
      if (operator === "*") return a * b;
      if (operator === "%") return a % b;
    }
    const op = OPERATORS.get(operator), strings = typeof a === "string" || typeof b === "string";
    if (op && !(strings && op === "add")) return this.apply(op, a, b);
    if (operator === "!==" || operator === "!=") return this.not(this.binary(operator === "!=" ? "==" : "===", a, b));
    const plain = PLAIN.get(operator), equality = operator[0] === "=";
    if (!plain) throw new Refusal(`formulas do not have the operator ${operator}`);
    if (isPrimitive(a) && isPrimitive(b) && (equality || a !== undefined && b !== undefined)) {
      return plain(a as number, b as number);
    }
    if (equality) return this.each(a, (a) => this.each(b, (b) => this.#equal(a, b, operator === "===")));
    if (/^[<>]=?$/.test(operator)) {
      const [low, high] = operator[0] === "<" ? [a, b] : [b, a];
      return this.paths.valueOf(
        this.graph.apply(operator.length > 1 ? "le" : "lt", this.node(low), this.node(high)),
        true,
      );
    }
    const known = (x: Value) =>
      typeof x === "string" ? x : this.known(x, `an operand of ${operator}`, "Use Math.trunc, Math.floor, % or &&");
    return plain(known(a) as number, known(b) as number);
  }

  typeOf(value: Value): Value {
    return this.each(value, (one) => {
      if (one instanceof Unknown) return one.boolean ? "boolean" : "number";
      return one instanceof Callable ? "function" : typeof one;
    });
  }

  #equal(a: Value, b: Value, strict: boolean): Value {
    if (!isNumeric(a) || !isNumeric(b)) return strict ? a === b : a == b;
    if (strict && this.typeOf(a) !== this.typeOf(b)) return false;
    return this.paths.valueOf(this.graph.apply("eq", this.node(a), this.node(b)), true);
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

  /** An entry of an array or an object. An unknown index that misses the array gives NaN. */
  get(object: Value, key: Value): Value {
    if (object instanceof List) {
      if (typeof key === "number") return key >= 0 && key < this.length(object) ? object.items[key] : undefined;
      if (key === "length") return object.length;
      if (key instanceof Unknown) {
        const items = this.items(object), tests = this.#indexTests(object, key);
        return items.reduceRight((rest, item, i) => this.paths.merge(tests[i], item, rest), missing(this, items[0]));
      }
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
    else if (key instanceof Unknown) {
      const stored = object.convert ? object.convert(value) : value;
      this.#indexTests(object, key).forEach((test, i) =>
        paths.write(object, i, paths.merge(test, stored, object.items[i]))
      );
    } else if (key === "length") this.resize(object, this.known(value, "the length of this array"));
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
