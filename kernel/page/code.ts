/** Text and code as HTML. */
import highlighter from "highlight.js/lib/core";
import bash from "highlight.js/lib/languages/bash";
import json from "highlight.js/lib/languages/json";
import python from "highlight.js/lib/languages/python";
import typescript from "highlight.js/lib/languages/typescript";

for (const [name, language] of Object.entries({ bash, json, python, typescript })) {
  highlighter.registerLanguage(name, language);
}
highlighter.registerAliases(["js", "javascript"], { languageName: "typescript" });

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** Code in colours, if its language is known. */
export function highlight(code: string, language = "ts"): string {
  return highlighter.getLanguage(language) ? highlighter.highlight(code, { language }).value : escapeHtml(code);
}

/** A block of highlighted code. Each line is an element, so that it continues under its own indentation. */
export function codeBlock(highlighted: string): string {
  const open: string[] = [];
  const lines = highlighted.replace(/\n$/, "").split("\n").map((line) => {
    // A comment or a string may go on over several lines, and is closed and opened again at each end.
    const reopened = open.join(""), indent = line.match(/^ */)![0].length;
    for (const [tag] of line.matchAll(/<\/?span[^>]*>/g)) tag === "</span>" ? open.pop() : open.push(tag);
    const style = indent ? ` style="--indent:${indent}ch"` : "";
    return `<span${style}>${reopened}${line}\n${"</span>".repeat(open.length + 1)}`;
  });
  return `<pre class="source"><code>${lines.join("")}</code></pre>`;
}
