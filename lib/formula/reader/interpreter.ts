/** Runs the statements and functions of a syntax tree on values that may be unknown. Loops are unrolled. */
import type * as Acorn from "acorn";
import { Expressions, unsupported } from "./expressions.ts";
import { Callable, Fields, List, Refusal, type Value } from "./values.ts";

const MAX_DEPTH = 200;

type Loop = Acorn.ForStatement | Acorn.WhileStatement | Acorn.DoWhileStatement;

/** The names that `var` declares in a function, wherever it stands. */
function hoistedNames(node: unknown, names: string[] = [], inPattern = false): string[] {
  if (typeof node !== "object" || node === null) return names;
  const part = node as Acorn.AnyNode;
  if (part.type === "VariableDeclaration") {
    if (part.kind === "var") part.declarations.forEach(({ id }) => hoistedNames(id, names, true));
  } else if (inPattern && part.type === "Identifier") names.push(part.name);
  else if (inPattern && part.type === "AssignmentPattern") hoistedNames(part.left, names, true);
  else if (inPattern && part.type === "Property") hoistedNames(part.value, names, true);
  else if (!/Function|Expression$/.test(part.type)) {
    for (const child of Object.values(part)) hoistedNames(child, names, inPattern);
  }
  return names;
}

export class Interpreter extends Expressions {
  readonly #hoisted = new Map<Acorn.Function, string[]>();
  #depth = 0;

  closure(node: Acorn.Function, outer: Fields): Callable {
    const { paths } = this.machine, { body } = node;
    if (node.async || node.generator) {
      this.place = node;
      throw new Refusal("a formula and its functions must return their values at once. Remove `async` or `*`");
    }
    if (!this.#hoisted.has(node)) this.#hoisted.set(node, hoistedNames(body));
    const closure: Callable = new Callable((args, self) => {
      if (++this.#depth > MAX_DEPTH) {
        throw new Refusal(`its functions call each other more than ${MAX_DEPTH} deep. Use a loop with a fixed bound`);
      }
      const scope = this.#scope(outer), caller = this.place;
      if (node.type !== "ArrowFunctionExpression") scope.write("this", self);
      if (node.type === "FunctionExpression" && node.id) scope.write(node.id.name, closure);
      for (const name of this.#hoisted.get(node)!) scope.write(name, undefined);
      this.bindList(node.params, args, scope, true);
      const value = body.type === "BlockStatement"
        ? paths.region("return", () => this.#block(body.body, scope))
        : this.evaluate(body, scope);
      this.#depth--;
      this.place = caller;
      return value;
    });
    return closure;
  }

  #scope(parent: Fields): Fields {
    return new Fields(this.machine.paths.time, new Map(), parent);
  }

  #declareFunctions(statements: Acorn.Statement[], scope: Fields): void {
    for (const node of statements) {
      if (node.type === "FunctionDeclaration") scope.write(node.id.name, this.closure(node, scope));
    }
  }

  #block(statements: Acorn.Statement[], scope: Fields): void {
    this.#declareFunctions(statements, scope);
    for (let i = 0; i < statements.length && !this.machine.paths.ended; i++) this.#run(statements[i], scope);
  }

  /** `labels` are those that stand right before the statement. */
  #run(node: Acorn.Statement, scope: Fields, labels?: string[]): void {
    const { machine } = this, { paths } = machine;
    switch (node.type) {
      case "ExpressionStatement":
        return void this.evaluate(node.expression, scope);
      case "VariableDeclaration":
        for (const { id, init } of node.declarations) {
          if (init || node.kind !== "var") {
            this.bind(id, init ? this.evaluate(init, scope) : undefined, scope, node.kind !== "var");
          }
        }
        return;
      case "BlockStatement":
        return this.#block(node.body, this.#scope(scope));
      case "ReturnStatement":
        return paths.jump("return", node.argument ? this.evaluate(node.argument, scope) : undefined);
      case "IfStatement":
        return void paths.branch(
          machine.truth(this.evaluate(node.test, scope)),
          () => this.#run(node.consequent, scope),
          () => node.alternate ? this.#run(node.alternate, scope) : undefined,
        );
      case "ForStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return void paths.region("break", () => this.#loop(node, scope, labels));
      case "ForOfStatement":
      case "ForInStatement":
        return void paths.region("break", () => this.#loopOver(node, scope, labels));
      case "SwitchStatement":
        return void paths.region("break", () => this.#switch(node, this.#scope(scope)));
      case "BreakStatement":
        return paths.jump(node.label ? `break ${node.label.name}` : "break");
      case "ContinueStatement":
        return paths.jump(node.label ? `continue ${node.label.name}` : "continue");
      case "LabeledStatement": {
        const { name } = node.label;
        return void paths.region(`break ${name}`, () => this.#run(node.body, scope, [...labels ?? [], name]));
      }
      case "FunctionDeclaration":
      case "EmptyStatement":
        return;
    }
    this.place = node;
    if (node.type !== "ThrowStatement") throw unsupported(node);
    throw new Refusal("a formula cannot throw. Return NaN to make the solve fail, or end it by a terminal event");
  }

  /** One turn of a loop's body. */
  #turn(body: Acorn.Statement, scope: Fields, labels: string[] = []): void {
    const { paths } = this.machine;
    if (labels.length === 0) paths.region("continue", () => this.#run(body, scope));
    else paths.region(`continue ${labels[0]}`, () => this.#turn(body, scope, labels.slice(1)));
  }

  #loop(node: Loop, outer: Fields, labels?: string[]): void {
    const { machine } = this, { paths } = machine;
    const { init, update } = node as Partial<Acorn.ForStatement>;
    let scope = this.#scope(outer);
    if (init?.type === "VariableDeclaration") this.#run(init, scope);
    else if (init) this.evaluate(init, scope);
    for (let first = true;; first = false) {
      if (node.test && !(first && node.type === "DoWhileStatement")) {
        const goesOn = machine.truth(this.evaluate(node.test, scope));
        if (goesOn === false) return;
        this.place = node.test;
        if (goesOn !== true) {
          machine.shaping(goesOn);
          paths.branch(goesOn, () => {}, () => paths.jump("break"));
        }
      }
      this.place = node;
      machine.spend(2);
      this.#turn(node.body, scope, labels);
      if (paths.ended) return;
      // Each turn has its own variables, for the functions that were made in it.
      if (scope.entries.size > 0) scope = new Fields(paths.time, new Map(scope.entries), outer);
      if (update) this.evaluate(update, scope);
    }
  }

  #loopOver(node: Acorn.ForOfStatement | Acorn.ForInStatement, outer: Fields, labels?: string[]): void {
    const { machine } = this, { left } = node, source = this.evaluate(node.right, outer);
    this.place = node.right;
    const keys = () =>
      source instanceof Fields ? Object.keys(Object.fromEntries(source.entries)) : Object.keys(machine.items(source));
    const list = node.type === "ForInStatement" ? machine.list(keys()) : source;
    // The body may change the array that it walks.
    const walked = list instanceof List ? list : machine.list(machine.items(list));
    for (let i = 0; !machine.paths.ended && i < machine.length(walked); i++) {
      const scope = this.#scope(outer), declares = left.type === "VariableDeclaration";
      machine.spend(2);
      this.bind(declares ? left.declarations[0].id : left, walked.items[i], scope, declares && left.kind !== "var");
      this.#turn(node.body, scope, labels);
    }
  }

  #switch({ discriminant, cases }: Acorn.SwitchStatement, scope: Fields): void {
    const { machine } = this, value = this.evaluate(discriminant, scope.parent!);
    const runFrom = (start: number) => this.#block(cases.slice(start).flatMap(({ consequent }) => consequent), scope);
    this.#declareFunctions(cases.flatMap(({ consequent }) => consequent), scope);
    const tryFrom = (i: number): Value | void => {
      if (i === cases.length) return runFrom([...cases, { test: null }].findIndex(({ test }) => !test));
      const { test } = cases[i], matches = test ? machine.binary("===", value, this.evaluate(test, scope)) : false;
      return machine.paths.branch(machine.truth(matches), () => runFrom(i), () => tryFrom(i + 1));
    };
    tryFrom(0);
  }
}
