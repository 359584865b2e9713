/** Turns a cell into a script for the runtime. Every line keeps its number, and every function the text it reports. */
import type { AnyNode, ImportDeclaration, Pattern } from "acorn";
import { PACKAGE_NAME } from "../package.ts";
import { ADDED, type Declaration, PROLOGUE, RUNTIME } from "../runtime/contract.ts";
import { type JavaScript, type Place, toJavaScript } from "./javascript.ts";

export interface CompiledCell {
  script: string;
  declared: Declaration[];
  /** The place in the cell from which a place in the script comes. */
  origin(place: Place): Place;
}

/** Says whether an entry point exports a name as a type alone. */
export type TypeQuery = (entryPoint: string, name: string) => Promise<boolean>;

/** Replaces the text from `start` to `end`. */
interface Edit {
  start: number;
  end: number;
  text: string;
}

/** V8's line ends. */
const LINE_END = /\r\n|[\n\r\u2028\u2029]/g;

function* descendants(node: AnyNode): Generator<AnyNode> {
  yield node;
  for (const child of Object.values(node).flat()) if (typeof child?.type === "string") yield* descendants(child);
}

function added(at: number, text: string): Edit {
  return { start: at, end: at, text: ADDED[0] + text + ADDED[1] };
}

/** Lets Stop end the cell at this node if it waits, and know of it if it loads a module. */
function guards(node: AnyNode): Edit[] {
  if (node.type === "AwaitExpression") {
    return [added(node.start + "await".length, `${RUNTIME}.guard(`), added(node.end, ")")];
  }
  if (node.type === "ImportExpression") return [added(node.start, `${RUNTIME}.loading(`), added(node.end, ")")];
  if (node.type !== "ForOfStatement" || !node.await) return [];
  return [added(node.right.start, `${RUNTIME}.guardEach((`), added(node.right.end, "))")];
}

function boundNames(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((entry) => boundNames(entry.type === "Property" ? entry.value : entry));
    case "ArrayPattern":
      return pattern.elements.flatMap(boundNames);
    case "AssignmentPattern":
      return boundNames(pattern.left);
    case "RestElement":
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

function declarations(statement: AnyNode): Declaration[] {
  if ("declaration" in statement) return statement.declaration ? declarations(statement.declaration) : [];
  if (statement.type === "ImportDeclaration") {
    return statement.specifiers.map(({ local }) => ({ kind: "const", name: local.name }));
  }
  if (statement.type === "ClassDeclaration") return boundNames(statement.id).map((name) => ({ kind: "let", name }));
  if (statement.type !== "VariableDeclaration") return [];
  const { kind } = statement;
  if (kind !== "const" && kind !== "let") return [];
  return statement.declarations.flatMap(({ id }) => boundNames(id)).map((name) => ({ kind, name }));
}

/**
 * An import as a declaration that fails if the module lacks a name. Types may be imported without the word `type`, and
 * are lacking too. Lieflow's are known. In other modules, a capitalised name that the cell does not use may be one.
 */
async function importText(node: ImportDeclaration, { text }: JavaScript, isType: TypeQuery): Promise<string> {
  const from = String(node.source.value), specifier = JSON.stringify(from);
  const rest = new Set((text.slice(0, node.start) + text.slice(node.end)).match(/[\p{ID_Continue}$]+/gu));
  const attributes = node.attributes.map(({ start, end }) => text.slice(start, end));
  const options = attributes.length > 0 ? `, { with: { ${attributes} } }` : "";
  const load = `await ${RUNTIME}.guard(${RUNTIME}.loading(import(${specifier}${options})))`;
  const bindings: string[] = [], fields: string[] = [], required: string[] = [];
  for (const part of node.specifiers) {
    if (part.type === "ImportNamespaceSpecifier") {
      bindings.push(`${part.local.name} = ${load}`);
      continue;
    }
    const { name = "default", value = name } = ("imported" in part ? part.imported : {}) as Record<string, string>;
    const mayBeType = /^[A-Z]/.test(value) && !rest.has(part.local.name);
    if (!mayBeType || from.startsWith(PACKAGE_NAME) && !await isType(from, value)) required.push(value);
    fields.push(`${JSON.stringify(value)}: ${part.local.name}`);
  }
  bindings.unshift(`{ ${fields} } = ${RUNTIME}.imported(${load}, ${specifier}, ${JSON.stringify(required)})`);
  return `const ${bindings};`;
}

/** A script can neither import nor export. What a cell exports is simply declared. */
async function moduleEdits(statement: AnyNode, code: JavaScript, isType: TypeQuery): Promise<Edit[]> {
  const { start, end, type } = statement;
  if (type === "ImportDeclaration") return [{ start, end, text: await importText(statement, code, isType) }];
  if (type === "ExportAllDeclaration") return [{ start, end, text: ";" }];
  if (type !== "ExportNamedDeclaration" && type !== "ExportDefaultDeclaration") return [];
  const { declaration } = statement;
  if (!declaration) return [{ start, end, text: ";" }];
  const keywords = code.text.slice(start, declaration.start).replace(/\([^]*/, "");
  if (
    declaration.type === "VariableDeclaration" ||
    declaration.type.endsWith("Declaration") && "id" in declaration && declaration.id
  ) {
    return [{ start, end: start + keywords.length, text: ";" }];
  }
  return [{ start, end: start + keywords.length, text: ";0," }, { start: end, end, text: ";" }];
}

function lineStarts(text: string): number[] {
  return [0, ...[...text.matchAll(LINE_END)].map((match) => match.index + match[0].length)];
}

/** The edited text, and the way back from a place in it. A place inside a replacement leads to its start. */
function applyEdits(text: string, edits: Edit[]): Pick<CompiledCell, "script" | "origin"> {
  const pieces: { at: number; from: number; kept: boolean }[] = [];
  let script = "", done = 0;
  for (const edit of [...edits.toSorted((a, b) => a.start - b.start), { start: text.length, end: 0, text: "" }]) {
    pieces.push({ at: script.length, from: done, kept: true });
    script += text.slice(done, edit.start);
    pieces.push({ at: script.length, from: edit.start, kept: false });
    script += edit.text + (text.slice(edit.start, edit.end).match(LINE_END) ?? []).join("");
    done = edit.end;
  }
  function origin([line, column]: Place): Place {
    const offset = (lineStarts(script)[line - 1] ?? 0) + column - 1;
    const { at, from, kept } = pieces.findLast(({ at }) => at <= offset)!, original = from + (kept ? offset - at : 0);
    const starts = lineStarts(text), index = starts.findLastIndex((start) => start <= original);
    return [index + 1, original - starts[index] + 1];
  }
  return { script, origin };
}

/** The script of a cell that stack traces are to call `name`, or nothing if only Deno can judge its syntax. */
export async function compileCell(source: string, name: string, isType: TypeQuery): Promise<CompiledCell | undefined> {
  const code = await toJavaScript(source);
  if (!code) return undefined;
  const { body } = code.program;
  // Of the edits at one offset, those of outer nodes must open first. Closing brackets are all alike.
  const edits = [...descendants(code.program)].flatMap(guards);
  for (const statement of body) edits.push(...await moduleEdits(statement, code, isType));
  const { script, origin } = applyEdits(code.text.replace(/^#!/, "//"), edits);
  return {
    script: `${script}\n//# sourceURL=${name}`,
    declared: body.flatMap(declarations),
    origin: ([line, column]) =>
      code.origin(origin([line, line === 1 ? Math.max(1, column - PROLOGUE.length) : column])),
  };
}
