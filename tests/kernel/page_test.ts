// @ts-nocheck: tests are untyped
import { linePlot, panels } from "@lieflow/lieflow/plot";
import { assert, assertEquals } from "../support/assert.ts";
import { folderWith, ignore } from "./support.ts";

const pages = () => import("../../kernel/page/notebook.ts");
const markdown = () => import("../../kernel/page/markdown.ts");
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
  const table = [text, "-", text].map((cell) => `|${cell}`.repeat(4)).join("\n");
  const outputs = [
    { output_type: "stream", name: text, text },
    { output_type: "error", ename: text, evalue: text, traceback: [text] },
    ...["text/plain", "text/markdown", "text/latex", "application/json"].map((type) => display({ [type]: text })),
    display({ "image/png": text, "text/plain": text }),
  ];
  const cells = [
    prose(
      `# ${text}\n\n## ${text}\n\n${table}\n\n${text} $\\bad ${text}$ $\\text{<blink>}$ [link](javascript:go())\n\n\`\`\`ts\n${text}\n\`\`\``,
    ),
    code(text, ...outputs),
    { ...code(`// ${text}`), metadata: { jupyter: { source_hidden: true } } },
    { cell_type: "raw", source: text },
  ];
  const listing = { name: text, notebook: { cells }, folder: ".", failure: text };
  const { amongNotebooks, notebookPage, indexPage } = await pages();
  for (const html of [notebookPage(listing, amongNotebooks([listing, listing, listing], 1)), indexPage([listing])]) {
    assert(!html.includes("<blink") && !html.includes(`href="javascript`));
    assert(html.includes("&lt;blink&gt;&amp;amp;"));
    assert(html.includes(`content="default-src 'none'`));
  }
});

Deno.test("renderMarkdown() finds formulas where Jupyter does", { ignore }, async () => {
  const { renderMarkdown } = await markdown();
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

const all = (html, pattern) => [...html.matchAll(pattern)].map((match) => match[1]);

Deno.test("headings get the anchors that GitHub gives, and stand in the page's contents", { ignore }, async () => {
  const cells = ["# Title", "## Schrödinger's `solve()`, _again_", "## Fig. 1 & $x^2$", "## Title", "### Title"];
  const html = (await pages()).notebookPage({ name: "n", notebook: { cells: cells.map((text) => prose(text)) } });
  const ids = ["schrödingers-solve-again", "fig-1--x2", "title-1", "title-2"];
  assertEquals(all(html, /<h\d id="([^"]*)"/g), ["title", ...ids]);
  assertEquals(all(html.split("<aside")[1], /href="#([^"]*)"/g), ids);
});

Deno.test("a displayed formula comes in pieces for narrow screens, split at its top level", { ignore }, async () => {
  const { renderMarkdown } = await markdown();
  const pieces = (source) =>
    renderMarkdown(`$$${source}$$`).split('class="pieces"')[1]?.split('class="katex-display"').slice(1)
      .map((html) => html.replace(/<[^>]*>|<span $|^>|[\s\u200b]/g, ""));
  assertEquals(pieces("a = b, \\qquad c = {d \\quad e}"), ["a=b,", "c=de"]);
  assertEquals(pieces("\\begin{aligned} a &= b \\\\[2pt] c &= d \\end{aligned}"), ["a=b", "c=d"]);
  assertEquals(pieces("A = \\begin{pmatrix} 1 & 2 \\\\ 3 & 4 \\end{pmatrix}"), undefined);
});

Deno.test("only a wide table repeats its headings in its rows", { ignore }, async () => {
  const { renderMarkdown } = await markdown();
  const headings = (cell) => all(renderMarkdown(`|a|b|c|\n|-|-|-|\n|${cell}||${cell}|`), /"heading">(\w+)/g);
  assertEquals([headings("1.5"), headings("commutatorFreeSplitting")], [[], ["a", "c"]]);
});

Deno.test("a figure brings its narrow layout to the page, and its first panel to the index", { ignore }, async () => {
  const line = (title) => linePlot({ x: [0, 1], y: [0, 1] }, { title });
  const data = await panels([line("one"), line("two")])[Symbol.for("Jupyter.display")]();
  const chosen = { ...code("2", display(data)), metadata: { tags: ["thumbnail"] } };
  const listing = { name: "n", notebook: { cells: [code("1", display({ "image/png": "QUJD" })), chosen] } };
  const { notebookPage, indexPage } = await pages();
  const size = (html, pattern) => atob(html.match(pattern)[1]).match(/viewBox="0 0 (\S+) (\S+)"/).slice(1).map(Number);
  const [width, height] = size(notebookPage(listing), /<source media="\(max-width:8\d\dpx\)" srcset="[^,]*,([^"]*)/);
  const [, cut] = size(indexPage([listing]), /<img src="data:image\/svg[^,]*,([^"]*)/);
  assert(width <= 358 && Math.abs(cut - height / 2) < 12, `${width} × ${height}, cut at ${cut}`);
});

Deno.test("a page's title is plain words, and a file's name is no Markdown", { ignore }, async () => {
  const { indexPage, notebookPage } = await pages();
  const listing = (...cells) => ({ name: "__a__ $x$", notebook: { cells }, folder: "." });
  assert(indexPage([listing()]).includes("<h3>__a__ $x$</h3>"));
  assert(notebookPage(listing()).includes("<title>__a__ $x$</title>"));
  assert(notebookPage(listing(prose("# The _fast_ `solve`"))).includes("<title>The fast solve</title>"));
});
