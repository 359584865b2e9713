/** Runs the expressions and patterns of a syntax tree on values that may be unknown. */
import type * as Acorn from "acorn";
import { globalValue } from "./globals.ts";
import type { Machine } from "./machine.ts";
import { member } from "./members.ts";
import { type Callable, Fields, isPrimitive, Refusal, type Value } from "./values.ts";

/** Something that can be assigned to. */
interface Reference {
  get(): Value;
  set(value: Value): void;
}

/** A refusal of a name that the formula does not declare. */
export class FreeVariable extends Refusal {
  constructor(readonly variable: string) {
    super(`it uses ${variable}, which comes from outside it, but a formula may use only its arguments and Math`);
  }
}

/** A construct that is no part of the subset. */
export function unsupported({ type }: Acorn.Node): Refusal {
  const words = type.replace(/\B[A-Z]/g, " $&").toLowerCase();
  return new Refusal(
    `formulas do not have this construct (${words}). Write it with arithmetic, arrays and functions, or use a plain function in place of the formula`,
  );
}

export abstract class Expressions {
  /** What is being run, for messages. */
  place?: Acorn.Node;
  readonly #globals = new Map<string, Value>();

  constructor(protected readonly machine: Machine) {}

  /** The function that a node defines in a scope. */
  abstract closure(node: Acorn.Function, scope: Fields): Callable;

  evaluate(node: Acorn.AnyNode, scope: Fields): Value {
    const { machine } = this;
    switch (node.type) {
      case "Identifier":
        return this.#lookUp(node, node.name, scope);
      case "Literal":
        if (node.regex || node.bigint) break;
        return node.value as Value;
      case "BinaryExpression": {
        const left = this.evaluate(node.left, scope), right = this.evaluate(node.right, scope);
        this.place = node;
        return machine.binary(node.operator, left, right);
      }
      case "MemberExpression":
        return this.#member(node, this.evaluate(node.object, scope), scope);
      case "CallExpression":
      case "NewExpression":
        return this.#call(node, scope);
      case "AssignmentExpression":
        return this.#assign(node, scope);
      case "UpdateExpression": {
        const reference = this.#reference(node.argument, scope), old = machine.number(reference.get());
        const value = machine.binary(node.operator === "++" ? "+" : "-", old, 1);
        reference.set(value);
        return node.prefix ? value : old;
      }
      case "UnaryExpression":
        return this.#unary(node, this.evaluate(node.argument, scope));
      case "ConditionalExpression":
        return machine.paths.branch(
          machine.truth(this.evaluate(node.test, scope)),
          () => this.evaluate(node.consequent, scope),
          () => this.evaluate(node.alternate, scope),
        );
      case "LogicalExpression":
        return this.#shortCircuit(
          node.operator,
          this.evaluate(node.left, scope),
          () => this.evaluate(node.right, scope),
        );
      case "ArrayExpression":
        return machine.list(this.#spread(node.elements, scope));
      case "ArrowFunctionExpression":
      case "FunctionExpression":
        return this.closure(node, scope);
      case "SequenceExpression":
        return node.expressions.map((part) => this.evaluate(part, scope)).at(-1);
      case "ObjectExpression":
        return machine.fields(node.properties.flatMap((property) => this.#entries(property, scope)));
      case "ChainExpression":
        return this.evaluate(node.expression, scope);
      case "ThisExpression":
        return this.#lookUp(node, "this", scope);
      case "TemplateLiteral":
        return node.quasis.map(({ value }, i) =>
          (i > 0 ? machine.name(this.evaluate(node.expressions[i - 1], scope)) : "") + value.cooked
        ).join("");
    }
    this.place = node;
    throw unsupported(node);
  }

  /** Takes a value apart by a pattern. The names in it are declared in `scope` if `declaring`, or else assigned. */
  protected bind(pattern: Acorn.Pattern, value: Value, scope: Fields, declaring: boolean): void {
    const { machine } = this;
    switch (pattern.type) {
      case "AssignmentPattern": {
        const missing = machine.truth(machine.binary("===", value, undefined));
        const given = machine.paths.branch(missing, () => this.evaluate(pattern.right, scope), () => value);
        return this.bind(pattern.left, given, scope, declaring);
      }
      case "ArrayPattern":
        this.place = pattern;
        return this.bindList(pattern.elements, machine.items(value), scope, declaring);
      case "ObjectPattern": {
        const taken = new Set<string>();
        for (const property of pattern.properties) {
          this.place = property;
          if (property.type === "RestElement") {
            const rest = this.#entriesOf(value).filter(([key]) => !taken.has(key));
            this.bind(property.argument, machine.fields(rest), scope, declaring);
          } else {
            const key = machine.name(this.#key(property.key, property.computed, scope));
            taken.add(key);
            const entry = member(machine, value, key);
            if (entry === undefined && property.value.type !== "AssignmentPattern") this.absent(value, key);
            this.bind(property.value, entry, scope, declaring);
          }
        }
        return;
      }
    }
    if (declaring && pattern.type === "Identifier") scope.write(pattern.name, value);
    else this.#reference(pattern, scope).set(value);
  }

  protected bindList(patterns: (Acorn.Pattern | null)[], values: Value[], scope: Fields, declaring: boolean): void {
    patterns.forEach((pattern, i) => {
      if (pattern?.type === "RestElement") {
        this.bind(pattern.argument, this.machine.list(values.slice(i)), scope, declaring);
      } else if (pattern) this.bind(pattern, values[i], scope, declaring);
    });
  }

  /** Hears of each member that was asked for and is not there, which may explain a later refusal. */
  absent: (object: Value, key: string) => void = () => {};

  #holder(name: string, scope: Fields | undefined): Fields | undefined {
    while (scope && !scope.entries.has(name)) scope = scope.parent;
    return scope;
  }

  #lookUp(node: Acorn.Node, name: string, scope: Fields): Value {
    const holder = this.#holder(name, scope);
    if (holder) return holder.read(name);
    if (!this.#globals.has(name)) this.#globals.set(name, globalValue(this.machine, name));
    const value = this.#globals.get(name);
    if (value !== null) return value;
    this.place = node;
    if (!/^(console|[A-Z][a-z]\w*)$/.test(name) || !(name in globalThis)) throw new FreeVariable(name);
    throw new Refusal(
      `it uses ${name}, which formulas do not have. Keep to Math, arrays and plain objects, or use a plain function`,
    );
  }

  #reference(node: Acorn.AnyNode, scope: Fields): Reference {
    const { machine } = this;
    if (node.type === "MemberExpression") {
      const object = this.evaluate(node.object, scope), key = this.#key(node.property, node.computed, scope);
      return {
        get: () => (this.place = node, machine.get(object, key)),
        set: (value) => (this.place = node, machine.set(object, key, value)),
      };
    }
    this.place = node;
    if (node.type !== "Identifier") throw unsupported(node);
    const { name } = node, holder = this.#holder(name, scope);
    if (!holder) {
      throw new Refusal(`it assigns to ${name}, which lies outside it, but a formula can only return its value`);
    }
    return { get: () => holder.read(name), set: (value) => machine.paths.write(holder, name, value) };
  }

  #key(key: Acorn.AnyNode, computed: boolean, scope: Fields): Value {
    return !computed && key.type === "Identifier" ? key.name : this.evaluate(key, scope);
  }

  #member(node: Acorn.MemberExpression, object: Value, scope: Fields): Value {
    if (!isOptional(node)) return this.#read(node, object, scope);
    return this.machine.ifPresent(object, (one) => this.#read(node, one, scope));
  }

  #read(node: Acorn.MemberExpression, object: Value, scope: Fields): Value {
    const key = this.#key(node.property, node.computed, scope);
    this.place = node;
    const value = member(this.machine, object, key);
    if (value === undefined && typeof key === "string") this.absent(object, key);
    return value;
  }

  #call(node: Acorn.CallExpression | Acorn.NewExpression, scope: Fields): Value {
    const { callee } = node, isMethod = callee.type === "MemberExpression";
    const self = isMethod ? this.evaluate(callee.object, scope) : undefined;
    const target = isMethod ? this.#member(callee, self, scope) : this.evaluate(callee, scope);
    const call = (one: Value) => {
      const args = this.#spread(node.arguments, scope);
      this.place = node;
      if (node.type === "NewExpression" && !(one as Callable)?.members) throw unsupported(node);
      return this.machine.call(one, args, self);
    };
    return isOptional(node) ? this.machine.ifPresent(target, call) : call(target);
  }

  #assign({ operator, left, right }: Acorn.AssignmentExpression, scope: Fields): Value {
    if (left.type === "ArrayPattern" || left.type === "ObjectPattern") {
      const value = this.evaluate(right, scope);
      this.bind(left, value, scope, false);
      return value;
    }
    const reference = this.#reference(left, scope), op = operator.slice(0, -1);
    const store = (value: Value) => (reference.set(value), value);
    if (op === "") return store(this.evaluate(right, scope));
    const old = reference.get();
    if (op === "&&" || op === "||" || op === "??") {
      return this.#shortCircuit(op, old, () => store(this.evaluate(right, scope)));
    }
    const operand = this.evaluate(right, scope);
    this.place = left;
    return store(this.machine.binary(op, old, operand));
  }

  #unary(node: Acorn.UnaryExpression, value: Value): Value {
    const { machine } = this;
    this.place = node;
    switch (node.operator) {
      case "-":
        return machine.apply("neg", value);
      case "+":
        return machine.number(value);
      case "!":
        return machine.not(value);
      case "~":
        return machine.binary("^", value, -1);
      case "typeof":
        return machine.typeOf(machine.orUndefined(value));
      case "void":
        return undefined;
    }
    throw unsupported(node);
  }

  #shortCircuit(operator: Acorn.LogicalOperator, left: Value, right: () => Value): Value {
    const { machine } = this, { paths } = machine;
    if (operator === "??") return machine.each(machine.orUndefined(left), (one) => one ?? right());
    const truth = machine.truth(left), same = () => machine.typeOf(left) === "boolean" ? operator === "||" : left;
    return operator === "&&" ? paths.branch(truth, right, same) : paths.branch(truth, same, right);
  }

  #spread(elements: (Acorn.Expression | Acorn.SpreadElement | null)[], scope: Fields): Value[] {
    const values: Value[] = [];
    for (const element of elements) {
      if (element?.type !== "SpreadElement") values.push(element ? this.evaluate(element, scope) : undefined);
      else {
        const list = this.evaluate(element.argument, scope);
        this.place = element;
        for (const item of this.machine.items(list)) values.push(item);
      }
    }
    return values;
  }

  #entries(property: Acorn.Property | Acorn.SpreadElement, scope: Fields): [string, Value][] {
    if (property.type === "SpreadElement") return this.#entriesOf(this.evaluate(property.argument, scope));
    this.place = property;
    if (property.kind !== "init") throw unsupported(property);
    return [[
      this.machine.name(this.#key(property.key, property.computed, scope)),
      this.evaluate(property.value, scope),
    ]];
  }

  #entriesOf(object: Value): [string, Value][] {
    if (object instanceof Fields) return [...object.entries];
    if (isPrimitive(object)) return [];
    throw new Refusal("only a plain object can be spread into another. Name the members one by one");
  }
}

/** Whether a chain of members and calls has a `?.` at or before this link. */
function isOptional(node: Acorn.AnyNode): boolean {
  if (node.type === "MemberExpression") return node.optional || isOptional(node.object);
  return node.type === "CallExpression" && (node.optional || isOptional(node.callee));
}
