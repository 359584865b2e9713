// @ts-nocheck: tests are untyped
/** The whole site, from the committed notebooks: its links, its reference, and its pages on a telephone. */
import { readdirSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Site } from "../../kernel/site/site.ts";
import * as support from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { launchChromium } from "./jupyter_lab.ts";

const { folderWith, notebookNames, ROOT } = support;
const ignore = support.ignore || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";

const attributes = (html, name) => [...html.matchAll(new RegExp(`<[^<>]* ${name}="([^"]*)"`, "g"))].map((m) => m[1]);

/** Follows every link from the index. Returns the files that it reached, and the links that lead nowhere. */
function crawl(folder, files) {
  const reached = new Set(["index.html"]), dead = [], anchors = new Map();
  for (const file of files) anchors.set(file, new Set(attributes(folder.text(file), "id")));
  for (const page of reached) {
    for (const href of attributes(folder.text(page), "href").filter((href) => !/^https?:/.test(href))) {
      const url = new URL(href, pathToFileURL(folder.path(page))), anchor = decodeURIComponent(url.hash.slice(1));
      const file = fileURLToPath(url).slice(folder.path().length + 1);
      if (!anchors.has(file) || anchor && !anchors.get(file).has(anchor)) dead.push(`${page}: ${href}`);
      else if (file.endsWith(".html")) reached.add(file);
    }
  }
  return { reached, dead };
}

/** Runs in the page, and lists what a reader could not see or read there. */
function flawsOfPage() {
  const flaws = [], { clientWidth, scrollWidth } = document.documentElement;
  if (scrollWidth > clientWidth) flaws.push(`the page is ${scrollWidth} pixels wide`);
  for (
    const box of document.querySelectorAll(
      "pre, .table, .rich, .panned, .pieces, :not(.pieces, .whole) > .katex-display",
    )
  ) {
    const isCut = box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 1;
    if (isCut) flaws.push(`${box.className} is ${box.scrollWidth} pixels wide: ${box.textContent.slice(0, 60)}`);
  }
  for (const image of document.querySelectorAll("img")) {
    const [head, data] = image.currentSrc.split(","), { width } = image.getBoundingClientRect();
    if (image.naturalWidth === 0) flaws.push(`the image ${image.alt} is missing`);
    if (!head.startsWith("data:image/svg") || width === 0) continue;
    const svg =
      new DOMParser().parseFromString(atob(data).replace(/[^\0-\x7f]/g, "x"), "image/svg+xml").documentElement;
    const sizes = [...svg.querySelectorAll("text")].map((text) =>
      text.closest("[font-size]").getAttribute("font-size")
    );
    const least = Math.min(...sizes.map(parseFloat)) * width / svg.viewBox.baseVal.width;
    if (!(least >= 9.9)) flaws.push(`${image.alt} has labels of ${least.toFixed(1)} pixels`);
  }
  return flaws;
}

Deno.test("the site", { ignore }, async (t) => {
  using folder = folderWith();
  Deno.writeTextFileSync(folder.path("index.html"), await new Site(ROOT, folder.path(), []).index([]));
  const files = readdirSync(folder.path(), { recursive: true }).filter((name) => /\.(html|ipynb)$/.test(name));
  const pages = files.filter((name) => name.endsWith(".html"));

  await t.step("has no dead link, and no page that the index does not lead to", () => {
    const { reached, dead } = crawl(folder, files);
    assertEquals(dead, []);
    assertEquals(pages.filter((page) => !reached.has(page)), []);
    assertEquals(pages.filter((page) => folder.text(page).includes('class="katex-error"')), []);
  });

  await t.step("shows the flagships first, and leads through the notebooks and the manual in order", () => {
    const cards = [...folder.text("index.html").matchAll(/class="card" href="\.\/(\d\d)[^>]*>\n<img/g)];
    assertEquals(cards.slice(0, 3).map((card) => card[1]), ["01", "14", "18"]);
    function walk(page) {
      const next = folder.text(page).match(/href="([^"]*)" rel="next"/)?.[1];
      return [page, ...next ? walk(new URL(next, `file:///${page}`).pathname.slice(1)) : []];
    }
    const notebooks = notebookNames().map((name) => `${name}.html`);
    assertEquals(walk(notebooks[0]), notebooks);
    assert(notebooks.every((page) => folder.text(page).includes("was not run here")));
    const listed = Deno.readTextFileSync(`${ROOT}docs/README.md`).match(/(?<=^- \[.*\]\().*(?=\.md\))/gm);
    const expected = listed.map((name) => name === "reference" ? "reference/index.html" : `manual/${name}.html`);
    assertEquals(walk("manual/index.html").slice(1), expected);
  });

  await t.step("has an entry for every export, with the members of the public API and no others", () => {
    const html = pages.filter((page) => page.startsWith("reference/")).map(folder.text).join("");
    const entries = new Map([...html.matchAll(/<h3 id="(\w+)"><a href="#.*?<\/section>/gs)].map((m) => [m[1], m[0]]));
    const list = Deno.readTextFileSync(`${ROOT}tests/public_api.txt`);
    const declared = [...list.matchAll(/^(function|type|const|class|interface) (\w+).*((?:\n {2}.*)*)/gm)];
    assertEquals([...entries.keys()].sort(), [...new Set(declared.map((match) => match[2]))].sort());
    for (const [, kind, name, members] of declared.filter((match) => /class|interface/.test(match[1]))) {
      assertEquals(entries.get(name).split("<dt>").length, members.split("\n").length, `${kind} ${name}`);
    }
    assert(/<b>rtol<\/b>.*relative tolerance/s.test(entries.get("solve")));
    assert(entries.get("solve").includes('href="solve.html#SolveOptions"'));
  });

  await t.step("fits 390 pixels with labels of 10, and fetches nothing", async () => {
    await using browser = await launchChromium();
    const tab = await browser.newPage({ viewport: { width: 390, height: 844 }, offline: true }), flaws = [];
    tab.setDefaultTimeout(180_000);
    tab.on("console", (message) => flaws.push(message.text()));
    tab.on("request", (request) => request.isNavigationRequest() || flaws.push(`fetches ${request.url()}`));
    for (const page of pages) {
      await tab.goto(pathToFileURL(folder.path(page)).href);
      await tab.evaluate(() => {
        for (const details of document.querySelectorAll("details")) details.open = true;
        return document.fonts.ready.then(() => {});
      });
      flaws.push(...(await tab.evaluate(flawsOfPage)).map((flaw) => `${page}: ${flaw}`));
    }
    assertEquals(flaws, []);
  });
});
