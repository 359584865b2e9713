/** The graph of operations on real numbers, in which equal subexpressions are one node. */
import { calculate, isLogical, type Kind, type Operation } from "./operations.ts";

/** A value in a graph, by its position. Operands always come before the nodes that use them. */
export type Node = number;

/** What a missing operand is. */
export const NONE: Node = -1;

/** Whole powers up to this one become products, which are quicker, and smooth where the base vanishes. */
const LARGEST_PRODUCT = 32;

/** Graphs that are derived from formulas may be this large. */
const MAX_NODES = 2 ** 24;

const double = new Float64Array(1), halves = new Int32Array(double.buffer);

/**
 * A growing graph. Its builders fold constants and apply the identities that change no rounding. They also take 0·x
 * and 0/x for 0, whatever x is, so that the zeros of a matrix leave no trace.
 */
export class Graph {
  readonly #kinds: Kind[] = [];
  /** Three operands for each node. A constant keeps its bits in the first two. */
  #operands = new Int32Array(3 * 64);
  /** For each node, the first that has it as its newest operand. Most are found here, near the end and so in the cache. */
  #firstUsers = new Int32Array(64);
  /** The other nodes plus one, in a hash table with open addressing. */
  #table = new Int32Array(128);
  #entries = 0;
  readonly zero: Node = this.constant(0);
  readonly one: Node = this.constant(1);

  /** The number of nodes. */
  get size(): number {
    return this.#kinds.length;
  }

  kind(node: Node): Kind {
    return this.#kinds[node];
  }

  /** Operand 0, 1 or 2 of a node, or `NONE`. */
  operand(node: Node, which: number): Node {
    return this.#kinds[node] === "constant" ? NONE : this.#operands[3 * node + which];
  }

  /** The value of a constant, and `undefined` for any other node. */
  value(node: Node): number | undefined {
    if (this.#kinds[node] !== "constant") return undefined;
    halves[0] = this.#operands[3 * node];
    halves[1] = this.#operands[3 * node + 1];
    return double[0];
  }

  constant(value: number): Node {
    double[0] = value;
    return this.#intern("constant", halves[0], halves[1], NONE);
  }

  /** An unknown that differs from all others. */
  variable(): Node {
    return this.#append("variable", NONE, NONE, NONE);
  }

  variables(count: number): Node[] {
    return Array.from({ length: count }, () => this.variable());
  }

  /** The node for an operation, simplified. */
  apply(op: Operation, a: Node, b: Node = NONE, c: Node = NONE): Node {
    const x = this.value(a), y = b === NONE ? undefined : this.value(b);
    if (op === "select") return x === undefined ? this.#select(a, b, c) : x ? b : c;
    if (x !== undefined && (b === NONE || y !== undefined)) return this.constant(calculate(op, x, y));
    const commutes = op === "add" || op === "mul" || op === "eq" || op === "and" || op === "or";
    // A constant goes second, and other operands go in their order, so that a·b and b·a are one node.
    if (commutes && y === undefined && (x !== undefined || a > b)) return this.#simplify(op, b, a, undefined, x);
    return this.#simplify(op, a, b, x, y);
  }

  add(a: Node, b: Node): Node {
    return this.apply("add", a, b);
  }

  sub(a: Node, b: Node): Node {
    return this.apply("sub", a, b);
  }

  mul(a: Node, b: Node): Node {
    return this.apply("mul", a, b);
  }

  div(a: Node, b: Node): Node {
    return this.apply("div", a, b);
  }

  neg(a: Node): Node {
    return this.apply("neg", a);
  }

  /** `condition ? yes : no`. The value that is not chosen has no effect, even if it is NaN. */
  select(condition: Node, yes: Node, no: Node): Node {
    return this.apply("select", condition, yes, no);
  }

  sum(terms: readonly Node[]): Node {
    return terms.reduce((sum, term) => this.add(sum, term), this.zero);
  }

  /** The operand of a negation, or `NONE` for any other node. */
  #negated(node: Node): Node {
    return this.#kinds[node] === "neg" ? this.#operands[3 * node] : NONE;
  }

  /** `x` and `y` are the values of `a` and `b`, where those are constants. */
  #simplify(op: Operation, a: Node, b: Node, x: number | undefined, y: number | undefined): Node {
    const minusA = this.#negated(a), minusB = b === NONE ? NONE : this.#negated(b);
    switch (op) {
      case "add":
        if (y === 0) return a;
        if (minusB !== NONE) return this.sub(a, minusB);
        if (minusA !== NONE) return this.sub(b, minusA);
        break;
      case "sub":
        if (y === 0) return a;
        if (x === 0) return this.neg(b);
        if (minusB !== NONE) return this.add(a, minusB);
        break;
      case "mul":
      case "div":
        if (op === "mul" ? y === 0 : x === 0) return this.zero;
        if (y === 1) return a;
        if (y === -1) return this.neg(a);
        // Signs move outwards, where sums absorb them.
        if (minusA !== NONE) return this.neg(this.apply(op, minusA, b));
        if (minusB !== NONE) return this.neg(this.apply(op, a, minusB));
        break;
      case "neg":
        if (minusA !== NONE) return minusA;
        break;
      case "pow":
        if (y === 0.5) return this.apply("sqrt", a);
        if (Number.isInteger(y) && Math.abs(y!) <= LARGEST_PRODUCT) return this.#power(a, y!);
        break;
      case "min":
      case "max":
        if (a === b) return a;
        break;
      case "not":
        if (this.#kinds[a] === "not" && isLogical(this.#kinds[this.operand(a, 0)])) return this.operand(a, 0);
        break;
      case "and":
      case "or": {
        const decisive = op === "and" ? this.zero : this.one;
        if (y !== undefined && Boolean(y) === (op === "or")) return decisive;
        if (this.#kinds[b] === "not" && this.operand(b, 0) === a) return decisive;
        if (y !== undefined || a === b) return this.apply("not", this.apply("not", a));
      }
    }
    return this.#intern(op, a, b, NONE);
  }

  #power(base: Node, exponent: number): Node {
    if (exponent < 0) return this.div(this.one, this.#power(base, -exponent));
    if (exponent === 0) return this.one;
    const root = this.#power(base, exponent >> 1), square = this.mul(root, root);
    return exponent % 2 === 1 ? this.mul(square, base) : square;
  }

  #select(condition: Node, yes: Node, no: Node): Node {
    if (this.#kinds[condition] === "not") return this.#select(this.operand(condition, 0), no, yes);
    if (this.#kinds[yes] === "select" && this.operand(yes, 0) === condition) yes = this.operand(yes, 1);
    if (this.#kinds[no] === "select" && this.operand(no, 0) === condition) no = this.operand(no, 2);
    if (yes === this.one && no === this.zero && isLogical(this.#kinds[condition])) return condition;
    return yes === no ? yes : this.#intern("select", condition, yes, no);
  }

  #is(node: Node, kind: Kind, a: number, b: number, c: number): boolean {
    const operands = this.#operands, at = 3 * node;
    return operands[at] === a && operands[at + 1] === b && operands[at + 2] === c && this.#kinds[node] === kind;
  }

  /** The place in the table at which this node is, or would be. */
  #place(kind: Kind, a: number, b: number, c: number): number {
    const table = this.#table, mask = table.length - 1;
    let hash = Math.imul(a, 0x9e3779b1) ^ Math.imul(b ^ b >>> 15, 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35);
    hash = Math.imul(hash ^ hash >>> 16, 0x7feb352d) + kind.charCodeAt(0);
    for (let place = (hash ^ hash >>> 15) & mask;; place = place + 1 & mask) {
      if (table[place] === 0 || this.#is(table[place] - 1, kind, a, b, c)) return place;
    }
  }

  #intern(kind: Kind, a: number, b: number, c: number): Node {
    if (3 * this.size === this.#operands.length) this.#grow();
    if (kind !== "constant") {
      const newest = Math.max(a, b, c), user = this.#firstUsers[newest] ||= this.#append(kind, a, b, c);
      if (this.#is(user, kind, a, b, c)) return user;
    }
    if (2 * this.#entries >= this.#table.length) this.#rehash();
    const place = this.#place(kind, a, b, c);
    if (this.#table[place] === 0) {
      this.#table[place] = this.#append(kind, a, b, c) + 1;
      this.#entries++;
    }
    return this.#table[place] - 1;
  }

  #append(kind: Kind, a: number, b: number, c: number): Node {
    const at = 3 * this.size;
    if (at === this.#operands.length) this.#grow();
    this.#operands[at] = a;
    this.#operands[at + 1] = b;
    this.#operands[at + 2] = c;
    return this.#kinds.push(kind) - 1;
  }

  #grow(): void {
    if (this.size >= MAX_NODES) {
      throw new RangeError(
        `Cannot compile: what is derived from the formula needs more than ${MAX_NODES} operations. ` +
          "Use a smaller model, or a plain function in place of the formula",
      );
    }
    [this.#operands, this.#firstUsers] = [this.#operands, this.#firstUsers].map((old) => {
      const larger = new Int32Array((this.size < MAX_NODES / 16 ? 4 : 2) * old.length);
      larger.set(old);
      return larger;
    });
  }

  #rehash(): void {
    const table = this.#table, operands = this.#operands;
    this.#table = new Int32Array(4 * table.length);
    for (let i = 0; i < table.length; i++) {
      const node = table[i] - 1, at = 3 * node;
      if (node !== NONE) {
        this.#table[this.#place(this.#kinds[node], operands[at], operands[at + 1], operands[at + 2])] = node + 1;
      }
    }
  }
}
