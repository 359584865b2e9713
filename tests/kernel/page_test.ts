// @ts-nocheck: tests are untyped
import { assert, assertEquals } from "../support/assert.ts";
import { folderWith, ignore } from "./support.ts";

const pages = () => import("../../kernel/page/page.ts");
const prose = (source, more) => ({ cell_type: "markdown", source, ...more });
const code = (source, ...outputs) => ({ cell_type: "code", source, outputs });
const display = (data) => ({ output_type: "display_data", data });

Deno.test("notebookPage() holds its formulas' fonts, highlighted code, figures and images", { ignore }, async () => {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg"/>`;
  using folder = folderWith({ "a b.svg": svg });
  const cells = [
    prose("# On $\\mathfrak{g}$\n\n$$\na_1 * b_1\n$$\n\nIt costs $5 or $6. ![file](<a b.svg>) ![own](attachment:p)", {
      attachments: { p: { "image/png": "QUJD\n" } },
    }),
    code("const x = 1;", display({ "image/svg+xml": svg }), { output_type: "stream", text: "1%\r\x1b[33m99%\n" }),
  ];
  const html = (await pages()).notebookPage({ name: "n", notebook: { cells }, folder: folder.path() }, {});
  for (const part of [`class="katex-display"`, "costs $5 or $6", `"hljs-keyword">const`, ">\n99%\n<", "base64,QUJD"]) {
    assert(html.includes(part), part);
  }
  assertEquals(html.split(`src="data:image/svg+xml;base64,${btoa(svg)}"`).length - 1, 2);
  assert(/@font-face\{[^}]*KaTeX_Fraktur/.test(html) && !/@font-face\{[^}]*KaTeX_Script/.test(html));
  assertEquals(html.match(/(src="|url\()(?!data:).{20}/g), null);
});

Deno.test("pages show markup in names, text, code and outputs as text", { ignore }, async () => {
  const text = `"></title></pre><blink>&amp;`;
  const outputs = [
    { output_type: "stream", name: text, text },
    { output_type: "error", ename: text, evalue: text, traceback: [text] },
    ...["text/plain", "text/markdown", "text/latex", "application/json"].map((type) => display({ [type]: text })),
    display({ "image/png": text, "text/plain": text }),
  ];
  const cells = [
    prose(
      `# ${text}\n\n${text} $\\bad ${text}$ $\\text{<blink>}$ [link](javascript:go())\n\n\`\`\`ts\n${text}\n\`\`\``,
    ),
    code(text, ...outputs),
    { cell_type: "raw", source: text },
  ];
  const listing = { name: text, notebook: { cells }, folder: ".", failure: text };
  const { notebookPage, indexPage } = await pages();
  for (const html of [notebookPage(listing, { indexed: true }), indexPage([listing])]) {
    assert(!html.includes("<blink") && !html.includes(`href="javascript`));
    assert(html.includes("&lt;blink&gt;&amp;amp;"));
    assert(html.includes(`content="default-src 'none'`));
  }
});

Deno.test("renderMarkdown() finds formulas where Jupyter does", { ignore }, async () => {
  const { renderMarkdown } = await import("../../kernel/page/markdown.ts");
  const environment = "\\begin{align}a\\\\b\\end{align}";
  for (
    const [text, formulas] of [
      ["so $$x$$, and $$y$$.\n\n$z$", ["x", "y", "z"]],
      ["$$\na\n- b\n=\nc\n$$", ["\na\n- b\n=\nc\n"]],
      ["| a |\n|---|\n| $|x|$ |", ["|x|"]],
      ["$a*b$ and $c*d\n+e$, the $n$th", ["a*b", "c*d\n+e", "n"]],
      [environment, [environment]],
      ["`$a$` \\$b\\$ $5 or $6\n\n```\n$c$\n```\n\n    $d$\n\n![$e$](f$g$)", []],
    ]
  ) {
    const html = renderMarkdown(text);
    assertEquals([...html.matchAll(/x-tex">([^<]*)/g)].map((match) => match[1]), formulas);
    assert(!html.includes("\uFDD0"), html);
  }
});
