/** Writes the declarations that `deno doc --json` describes as TypeScript. */

/** A node of `deno doc --json`, whose format has no published types. */
// deno-lint-ignore no-explicit-any
export type Node = any;

const angled = (items: string[] = []) => items.length > 0 ? `<${items.join(", ")}>` : "";
const after = (prefix: string, node?: Node) => node ? prefix + typeText(node) : "";

/** How each kind of type is written. */
const TYPES: Record<string, (value: Node) => string> = {
  array: (item) => `${typeText(item)}[]`,
  conditional: ({ checkType, extendsType, trueType, falseType }) =>
    typeText(checkType) + after(" extends ", extendsType) + after(" ? ", trueType) + after(" : ", falseType),
  fnOrConstructor: (call) => `${call.constructor === true ? "new " : ""}${signature(call)} => ${typeText(call.tsType)}`,
  indexedAccess: ({ objType, indexType }) => `${typeText(objType)}[${typeText(indexType)}]`,
  infer: ({ typeParam }) => `infer ${typeParam.name}`,
  intersection: (parts) => parts.map(typeText).join(" & "),
  keyword: (word) => word,
  literal: (literal) => JSON.stringify(literal[literal.kind]),
  mapped: ({ typeParam, tsType }) =>
    `{ [${typeParam.name} in ${typeText(typeParam.constraint)}]: ${typeText(tsType)} }`,
  parenthesized: (inner) => `(${typeText(inner)})`,
  rest: (list) => `...${typeText(list)}`,
  tuple: (items) => `[${items.map(typeText).join(", ")}]`,
  typeLiteral: (body) => `{ ${members(body).join("; ")} }`,
  typeOperator: ({ operator, tsType }) => `${operator} ${typeText(tsType)}`,
  typeQuery: (name) => `typeof ${name}`,
  typeRef: ({ typeName, typeParams }) => typeName + angled(typeParams?.map(typeText)),
  union: (parts) => parts.map(typeText).join(" | "),
};

export function typeText({ kind, value }: Node): string {
  if (!Object.hasOwn(TYPES, kind)) throw new Error(`Cannot list the API: add the kind of type "${kind}" to TYPES`);
  return TYPES[kind](value);
}

function parameter(node: Node, optional: boolean = node.optional): string {
  if (node.kind === "assign") return parameter(node.left, true);
  if (node.kind === "rest") return `...${node.arg.name}${after(": ", node.tsType)}`;
  return `${node.name ?? "_"}${optional ? "?" : ""}${after(": ", node.tsType)}`;
}

function generics({ typeParams }: Node): string {
  return angled(typeParams?.map((p: Node) => p.name + after(" extends ", p.constraint) + after(" = ", p.default)));
}

function signature(call: Node): string {
  const parameters = (call.params ?? []).map((node: Node) => parameter(node));
  return `${generics(call)}(${parameters.join(", ")})${after(": ", call.returnType)}`;
}

export function isPublic({ jsDoc, accessibility }: Node): boolean {
  return accessibility !== "private" && !jsDoc?.tags?.some(({ kind }: Node) => kind === "internal");
}

/** Drops the signature that implements overloads, which callers cannot see. */
export function withoutBodies(nodes: Node[], callOf: (node: Node) => Node): Node[] {
  const overloaded = (node: Node) => nodes.some((other) => other.name === node.name && !callOf(other).hasBody);
  return nodes.filter((node) => !(callOf(node).hasBody && overloaded(node)));
}

export function members(body: Node): string[] {
  const list = (key: string): Node[] => (body[key] ?? []).filter(isPublic), callOf = (m: Node) => m.functionDef ?? m;
  const label = (m: Node) =>
    `${m.isStatic ? "static " : ""}${m.readonly ? "readonly " : ""}${m.kind === "getter" ? "get " : ""}${m.name}` +
    (m.optional ? "?" : "");
  return [
    ...list("constructors").map((m) => `constructor${signature(m)}`),
    ...list("callSignatures").map((m) => signature(m) + after(": ", m.tsType)),
    ...list("indexSignatures").map((m) => `[${parameter(m.params[0])}]${after(": ", m.tsType)}`),
    ...list("properties").map((m) => label(m) + after(": ", m.tsType)),
    ...withoutBodies(list("methods"), callOf).map((m) => label(m) + signature(callOf(m))),
  ];
}

export function declaration(name: string, { kind, def }: Node): string[] {
  if (kind === "function") return [`function ${name}${signature(def)}`];
  if (kind === "typeAlias") return [`type ${name}${generics(def)} = ${typeText(def.tsType)}`];
  if (kind === "reference") return [`${name}, as in another entry point`];
  if (kind === "variable") return [`const ${name}${after(": ", def.tsType)}`];
  const parents = [def.extends ?? []].flat().map((parent) => typeof parent === "string" ? parent : typeText(parent));
  const head = `${kind} ${name}${generics(def)}${parents.length > 0 ? ` extends ${parents.join(", ")}` : ""}`;
  return [head, ...members(def).map((member) => `  ${member}`)];
}
