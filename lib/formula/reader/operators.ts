/** JavaScript's operators on values that may be unknown. */
import { Graph, type Node } from "../graph/graph.ts";
import { calculate, type Operation } from "../graph/operations.ts";
import { Paths } from "./paths.ts";
import { Callable, Choice, describe, isNumeric, isPrimitive, Refusal, Unknown, type Value } from "./values.ts";

/** The most nodes of one formula: a million operations, and as many constants and variables. */
const MAX_SIZE = 2 ** 21;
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

/** Builds the graph of one reading, and keeps its work within bounds. */
export class Operators {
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

  /** Does something with a value, or with each of those that it may be. */
  each(value: Value, use: (value: Value) => Value | void): Value {
    if (!(value instanceof Choice)) return use(value) as Value;
    this.spend(8);
    return this.paths.branch(value.condition, () => this.each(value.yes, use), () => this.each(value.no, use));
  }

  /** The same value as a choice of `undefined` wherever an index has missed its array. */
  orUndefined(value: Value): Value {
    if (value instanceof Unknown && value.missed !== undefined) {
      return new Choice(value.missed, undefined, new Unknown(value.node));
    }
    if (!(value instanceof Choice)) return value;
    this.spend();
    const plain = new Choice(value.condition, this.orUndefined(value.yes), this.orUndefined(value.no));
    return value.missed === undefined ? plain : new Choice(value.missed, undefined, plain);
  }

  /** Does something with a value wherever there is one, as `?.` does. */
  ifPresent(value: Value, use: (value: Value) => Value): Value {
    return this.each(this.orUndefined(value), (one) => one == null ? undefined : use(one));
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
      const test = (one: Value) => one instanceof Unknown ? this.not(this.not(one)) : Boolean(one);
      return this.truth(this.each(this.orUndefined(value), test));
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
    if (equality) {
      if (a == null || b == null) [a, b] = [this.orUndefined(a), this.orUndefined(b)];
      return this.each(a, (a) => this.each(b, (b) => this.#equal(a, b, operator === "===")));
    }
    if (/^[<>]=?$/.test(operator)) {
      const [low, high] = operator[0] === "<" ? [a, b] : [b, a];
      return this.paths.valueOf(
        this.graph.apply(operator.length > 1 ? "le" : "lt", this.node(low), this.node(high)),
        true,
      );
    }
    const advice = operator === "^" ? "For a power, write **" : "Use Math.trunc, Math.floor, % or &&";
    const known = (x: Value) => typeof x === "string" ? x : this.known(x, `an operand of ${operator}`, advice);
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
}
