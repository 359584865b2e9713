// @ts-nocheck: tests are untyped
import * as main from "../lib/mod.ts";
import * as quantum from "../lib/quantum/mod.ts";
import { assert, assertEquals } from "./support/assert.ts";
import { permitted } from "./support/permissions.ts";

const root = new URL("../", import.meta.url), ignore = !permitted("read");
const read = (path) => Deno.readTextFileSync(new URL(path, root));

function* files(folder, extension) {
  for (const { name, isDirectory } of Deno.readDirSync(new URL(folder, root))) {
    if (isDirectory && folder) yield* files(`${folder}${name}/`, extension);
    else if (name.endsWith(extension)) yield folder + name;
  }
}

const prose = (path) => read(path).replace(/^```[^]*?^```/gm, "");

/** The anchors that GitHub gives to a page's headings. */
function anchors(path) {
  return [...prose(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading.trim().toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-")
  );
}

function resolves(page, link) {
  const target = new URL(link, new URL(page, root)), anchor = decodeURIComponent(target.hash.slice(1));
  try {
    Deno.statSync(target);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw error;
  }
  return !anchor || !target.pathname.endsWith(".md") || anchors(target).includes(anchor);
}

Deno.test("every relative link of the manual leads to a file and a heading", { ignore }, () => {
  const links = [...files("", ".md"), ...files("docs/", ".md")].flatMap((page) =>
    [...prose(page).replace(/`[^`]*`/g, "").matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, link]) => [page, link])
  );
  assert(links.length > 0);
  assertEquals(links.filter(([page, link]) => !resolves(page, link)), []);
});

Deno.test("the contents list every page of the manual once", { ignore }, () => {
  const listed = [...read("docs/README.md").matchAll(/^- \[.*\]\((.*)\)$/gm)].map(([, link]) => `docs/${link}`);
  assertEquals(listed.sort(), [...files("docs/", ".md")].filter((page) => page !== "docs/README.md").sort());
});

Deno.test("every page of the manual that the code names exists", { ignore }, () => {
  const named = ["lib/", "kernel/", "bench/", "notebooks/"].flatMap((folder) => [...files(folder, ".ts")])
    .flatMap((path) => read(path).match(/\bdocs\/[\w/-]+\.md(#[\w-]+)?/g) ?? []);
  assert(named.length > 0);
  assertEquals(named.filter((page) => !resolves("README.md", page)), []);
});

Deno.test("the table of methods lists exactly the exported methods", { ignore }, () => {
  const signature = /^export function (\w+)(?:(?!\n\n|^\}).)*?\): \w*Method\b/gms;
  const exported = [...files("lib/", ".ts")].flatMap((path) => [...read(path).matchAll(signature)])
    .map(([, name]) => name).filter((name) => name !== "customMethod" && (name in main || name in quantum));
  const listed = [...read("docs/methods.md").matchAll(/^\| \[?`(\w+)`/gm)].map(([, name]) => name);
  assert(exported.includes("magnus"));
  assertEquals(listed.toSorted(), [...new Set(exported)].sort());
});
