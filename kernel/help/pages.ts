/** The text of Shift-Tab. */
import type { Api } from "./api.ts";
import { declaration, isPublic, members, type Node } from "./signatures.ts";

/** A page in parts. Jupyter shows it as Markdown, and a terminal as plain text. */
export type Page = ({ code: string } | { prose: string } | { items: string[] })[];

function tidy(text = ""): string {
  return text.replace(/\{@link(?:code|plain)? ([^}]*)\}/g, "`$1`").trim();
}

function documentation({ jsDoc }: Node): Page {
  const tags: Node[] = jsDoc?.tags ?? [];
  const texts = tags.filter(({ doc }) => doc).map(({ kind, doc, name, tsType }) =>
    kind === "example" ? doc : `${kind[0].toUpperCase()}${kind.slice(1)} ${name ?? tsType?.repr ?? ""}: ${doc}`
  );
  return [jsDoc?.doc, ...texts].filter(Boolean).map((text) => ({ prose: tidy(text) }));
}

function signatureOf(member: Node): string {
  return members(member.params || member.functionDef ? { methods: [member] } : { properties: [member] })[0]
    .replace(/^readonly /, "");
}

function listing(title: string, nodes: Node[]): Page {
  const distinct = nodes.filter(({ name }, k) => nodes.findIndex((other) => other.name === name) === k);
  const items = distinct.map((node) => `\`${signatureOf(node)}\` ${tidy(node.jsDoc?.doc).replace(/\s+/g, " ")}`);
  return items.length > 0 ? [{ prose: title }, { items }] : [];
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
  return [...names].flatMap(([index, name]) => listing(`Keys of \`${name}\`:`, api.optionsOf(declarations, index, [])));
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
    ...listing("Members:", [...def.properties ?? [], ...def.methods ?? []].filter(isPublic)),
    ...parts.filter(isExample),
    { code: `import { ${name} } from "${home}";` },
  ];
}

/** The page of an option, or of a member of the type `owner`. */
export function memberPage(member: Node, owner?: string): Page {
  return [{ code: (owner ? `${owner}.` : "") + signatureOf(member) }, ...documentation(member)];
}

/** A page in the media types of an `inspect_reply`. */
export function bundleOf(page: Page): Record<string, string> {
  const write = (fenced: (code: string) => string) =>
    page.map((part) =>
      "code" in part
        ? fenced(part.code)
        : "prose" in part
        ? part.prose
        : part.items.map((item) => `- ${item}`).join("\n")
    ).join("\n\n");
  return { "text/markdown": write((code) => "```ts\n" + code + "\n```"), "text/plain": write((code) => code) };
}
