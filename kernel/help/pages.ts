/** The documentation of an export or a member, for Shift-Tab and for the site's reference. */
import type { Api } from "./api.ts";
import { declaration, isPublic, members, type Node, withoutBodies } from "./signatures.ts";

/** An option or a member. */
export interface Item {
  readonly signature: string;
  readonly prose: string;
}

/** A page in parts. Its prose is Markdown with JSDoc's links. */
export type Page = ({ code: string } | { prose: string } | { title: string; items: Item[] })[];

/** `prose` with each of JSDoc's links replaced by `write(name)`. */
export function withLinks(prose: string, write: (name: string) => string): string {
  return prose.replace(/\{@link(?:code|plain)?\s+([^}]*)\}/g, (_, name) => write(name));
}

function documentation({ jsDoc }: Node): Page {
  const tags: Node[] = jsDoc?.tags ?? [];
  const texts = tags.filter(({ doc }) => doc).map(({ kind, doc, name, tsType }) =>
    kind === "example" ? doc : `${kind[0].toUpperCase()}${kind.slice(1)} ${name ?? tsType?.repr ?? ""}: ${doc}`
  );
  return [jsDoc?.doc, ...texts].filter(Boolean).map((text) => ({ prose: text.trim() }));
}

function signatureOf(member: Node): string {
  return members(member.params || member.functionDef ? { methods: [member] } : { properties: [member] })[0];
}

function itemOf(signature: string, { jsDoc }: Node): Item {
  return { signature: signature.replace(/^readonly /, ""), prose: jsDoc?.doc?.trim() ?? "" };
}

function listing(title: string, items: Item[]): Page {
  return items.length > 0 ? [{ title, items }] : [];
}

/** The members that a class, an interface or the object types within an alias declare, with each overload. */
function ownMembers(def: Node): Item[] {
  const { kind, value } = def.tsType ?? {};
  if (kind === "typeLiteral") return ownMembers(value);
  if (kind === "parenthesized") return ownMembers({ tsType: value });
  if (kind === "union" || kind === "intersection") return value.flatMap((tsType: Node) => ownMembers({ tsType }));
  const shown = { ...def, methods: withoutBodies(def.methods ?? [], (method) => method.functionDef ?? method) };
  return ["constructors", "callSignatures", "indexSignatures", "properties", "methods"].flatMap((key) =>
    (shown[key] ?? []).filter(isPublic).map((member: Node) => itemOf(members({ [key]: [member] })[0], member))
  );
}

/** The keys of each parameter that is an object of options, and not a problem or an array. */
function optionLists(api: Api, declarations: Node[]): Page {
  const names = new Map<number, string>();
  for (const { def } of declarations) {
    for (const [index, parameter] of (def.params ?? []).entries()) {
      const { name = "options", tsType } = parameter.left ?? parameter;
      if (/options|spec\b|settings/i.test(`${name} ${tsType?.repr}`)) names.set(index, name);
    }
  }
  return [...names].flatMap(([index, name]) => {
    const keys = api.optionsOf(declarations, index, []);
    const distinct = keys.filter(({ name }, k) => keys.findIndex((other) => other.name === name) === k);
    return listing(`Keys of \`${name}\``, distinct.map((key) => itemOf(signatureOf(key), key)));
  });
}

/** The page of an export, which is empty if there is none of this name. */
export function exportPage(api: Api, name: string, entryPoint?: string): Page {
  const declarations = api.declarationsOf(name, entryPoint), [{ kind, def } = {}] = declarations;
  if (!def) return [];
  const homes = api.homesOf(name), home = homes.find((each) => each === entryPoint) ?? homes[0];
  const parts = declarations.flatMap((node) => [{ code: declaration(name, node)[0] }, ...documentation(node)]);
  const isExample = (part: Page[number]) => "prose" in part && part.prose.startsWith("```");
  return [
    ...parts.filter((part) => !isExample(part)),
    ...kind === "function" ? optionLists(api, declarations) : [],
    ...listing("Members", ownMembers(def)),
    ...parts.filter(isExample),
    { code: `import { ${name} } from "${home}";` },
  ];
}

/** The page of an option, or of a member of the type `owner`. */
export function memberPage(member: Node, owner?: string): Page {
  const { signature } = itemOf(signatureOf(member), member);
  return [{ code: (owner ? `${owner}.` : "") + signature }, ...documentation(member)];
}

/** A page in the media types of an `inspect_reply`. */
export function bundleOf(page: Page): Record<string, string> {
  const line = ({ signature, prose }: Item) => `- \`${signature}\` ${prose.replace(/\s+/g, " ")}`;
  const write = (fenced: (code: string) => string) => {
    const parts = page.map((part) => {
      if ("code" in part) return fenced(part.code);
      return "prose" in part ? part.prose : `${part.title}:\n\n${part.items.map(line).join("\n")}`;
    });
    return withLinks(parts.join("\n\n"), (name) => `\`${name}\``);
  };
  return { "text/markdown": write((code) => "```ts\n" + code + "\n```"), "text/plain": write((code) => code) };
}
