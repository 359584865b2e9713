/** The package's exports and their documentation, as `deno doc` reads them from the copy that cells import. */
import { readSymbols } from "./deno_doc.ts";
import { isPublic, type Node, withoutBodies } from "./signatures.ts";

/** The types that have the keys of their first argument, or some of them. */
const WRAPPERS = ["Omit", "Pick", "Partial", "Required", "Readonly", "NoInfer", "Array", "ReadonlyArray"];

/** The strings in a union of literal types. */
function literals({ kind, value }: Node): string[] {
  return kind === "union" ? value.flatMap(literals) : kind === "literal" ? [value.string] : [];
}

export class Api {
  /** The declarations of each name that each entry point exports. */
  readonly #entryPoints = new Map<string, Map<string, Node[]>>();

  /** Reads the modules of these entry points. If that fails, nothing is known, and help finds nothing. */
  static async read(entryPoints: Record<string, string>, signal: AbortSignal): Promise<Api> {
    const api = new Api();
    try {
      for (const [name, symbols] of await readSymbols(entryPoints, signal)) {
        api.#entryPoints.set(name, new Map(symbols.map(({ name, declarations }) => [name, declarations])));
      }
    } catch (error) {
      if (!signal.aborted) console.error(`Cannot read Lieflow's documentation: ${error}`);
    }
    return api;
  }

  /** The names that an entry point exports, or nothing for any other module. */
  namesIn(entryPoint: string): string[] | undefined {
    const exports = this.#entryPoints.get(entryPoint);
    return exports && [...exports.keys()];
  }

  /** The entry points that export a name. */
  homesOf(name: string): string[] {
    return [...this.#entryPoints].filter(([, exports]) => exports.has(name)).map(([entryPoint]) => entryPoint);
  }

  /** The declarations of a name, one for each overload, in `entryPoint` or else in the first that has it. */
  declarationsOf(name: string, entryPoint = ""): Node[] {
    const homes = [entryPoint, ...this.homesOf(name)];
    const lists: Node[][] = homes.map((home) => this.#entryPoints.get(home)?.get(name) ?? []);
    const found = lists.find((list) => list.some(({ kind }) => kind !== "reference")) ?? [];
    return withoutBodies(found, (node) => node.def ?? {});
  }

  /** The members of exported types that have this name, each with the name of its type. */
  membersNamed(name: string): [owner: string, member: Node][] {
    return [...this.#entryPoints.values()].flatMap((exports) => [...exports]).flatMap(([owner, [{ def }]]) =>
      [...def?.properties ?? [], ...def?.methods ?? []].filter((member) => member.name === name && isPublic(member))
        .slice(0, 1).map((member): [string, Node] => [owner, member])
    );
  }

  /** The members that an object may have at a `path` of keys inside the argument with this `index`. */
  optionsOf(declarations: Node[], index: number, path: string[]): Node[] {
    const calls = declarations.flatMap(({ def }) => def?.constructors ?? def ?? []);
    return calls.flatMap(({ params = [], typeParams }) => {
      const parameter = params[index]?.left ?? params[index];
      let members = this.#membersOf(parameter?.tsType, typeParams);
      for (const key of path) {
        members = members.filter(({ name }) => name === key).flatMap(({ tsType }) => this.#membersOf(tsType));
      }
      return members;
    });
  }

  /** The members of a type, or of the items of a list. `within` names the types that are being expanded. */
  #membersOf(type: Node, generics: Node[] = [], within: string[] = []): Node[] {
    const { kind, value } = type ?? {}, expand = (inner: Node) => this.#membersOf(inner, generics, within);
    if (["union", "intersection", "tuple"].includes(kind)) return value.flatMap(expand);
    if (kind === "array" || kind === "parenthesized") return expand(value);
    if (kind === "typeOperator") return value.operator === "readonly" ? expand(value.tsType) : [];
    if (kind === "conditional") return [value.trueType, value.falseType].flatMap(expand);
    if (kind === "typeLiteral") return [...value.properties ?? [], ...value.methods ?? []].filter(isPublic);
    if (kind !== "typeRef" || within.includes(value.typeName)) return [];

    const { typeName, typeParams: [first, keys] = [] } = value, deeper = [...within, typeName];
    if (WRAPPERS.includes(typeName)) {
      return expand(first).filter(({ name }) => !keys || literals(keys).includes(name) === (typeName === "Pick"));
    }
    const generic = generics.find(({ name }) => name === typeName);
    if (generic) return this.#membersOf(generic.constraint, generics, deeper);
    return this.declarationsOf(typeName).flatMap(({ kind, def }) => {
      const parts = kind === "interface" ? [{ kind: "typeLiteral", value: def }, ...def.extends ?? []] : [def.tsType];
      return parts.flatMap((part) => this.#membersOf(part, def.typeParams, deeper));
    });
  }
}
