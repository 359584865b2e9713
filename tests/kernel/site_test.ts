// @ts-nocheck: tests are untyped
/** The parts of the site. tests/system/site_test.ts builds the whole. */
import { pathToFileURL } from "node:url";
import { parsePercent } from "../../kernel/notebook/percent.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { folderWith, ignore } from "./support.ts";

Deno.test("docs/gallery.md is what the notebooks say", { ignore }, async () => {
  const { GALLERY, gallery } = await import("../../tools/build_gallery.ts");
  assert(Deno.readTextFileSync(GALLERY) === await gallery(), "out of step: deno task build:gallery");
});

Deno.test("rowOf() reads a notebook's title, citation and coverage", { ignore }, async () => {
  const { rowOf } = await import("../../kernel/site/gallery.ts");
  const row = (...cells) => {
    const script = cells.map((cell) => `// %% [markdown]\n${cell.replace(/^/gm, "// ")}\n`).join("");
    return rowOf({ name: "07-a", notebook: parsePercent(script) });
  };
  const coverage = "## Coverage\n\n- **Reduced: Fig. 5.** It is **small**.\n- **Full: Figs. 1\n  to 4.**\n" +
    "- **Reduced: Table 2 (3D).** So is this.";
  assertEquals(row("# Waves\n\nA. Author, _On\nwaves_ (2020).\n\nWhy?", coverage), {
    name: "07-a",
    title: "Waves",
    citation: "A. Author, _On waves_ (2020).",
    coverage: [["Full", "Figs. 1 to 4"], ["Reduced", "Fig. 5; Table 2 (3D)"]],
  });
  assertEquals(row("# Tops\n\nA top spins.").citation, undefined);
});

Deno.test(
  "links lead from page to page, and names to the reference unless options share them",
  { ignore },
  async () => {
    const { Addresses } = await import("../../kernel/site/addresses.ts");
    using folder = folderWith({
      "docs/a/b.md": "",
      "docs/reference.md": "",
      "notebooks/01-x.ipynb": "",
      "lib/c d.ts": "",
      "docs/c#/a.md": "",
    });
    const api = { membersNamed: (name) => name === "norm" ? [["Options", { tsType: {} }]] : [] };
    const subjects = [{ page: "reference/solve.html", names: ["solve", "norm"] }];
    const addresses = new Addresses(pathToFileURL(folder.path("/")), api, subjects);
    const { link, mention } = addresses.surroundings("docs/a/b.md");
    for (
      const [address, expected] of [
        ["#here", "b.html#here"],
        ["../reference.md", "../../reference/index.html"],
        ["../../notebooks/01-x.ipynb#end", "../../01-x.html#end"],
        ["../../lib/c%20d.ts#L3", "../../source/lib/c%20d.ts.html"],
        ["../../lib/", "../../source/lib.html"],
        ["../../..", "../../.."],
        ["https://example.org/a.md", "https://example.org/a.md"],
      ]
    ) assertEquals(link(address), expected);
    assertEquals(addresses.surroundings("notebooks/01-x.ts").link("../docs/a/b.md#c"), "manual/a/b.html#c");
    assertEquals([...addresses.linked], ["docs/a/b.md", "docs/reference.md", "lib/c d.ts", "lib"]);
    assertEquals(addresses.surroundings("docs/c#/a.md").link("../a/b.md"), "../a/b.html");
    const anchors = ["solve", "norm(x)", "norm", "solve.ts", "other"].map((code) => mention(code)?.split("#")[1]);
    assertEquals(anchors, ["solve", "norm", undefined, undefined, undefined]);
  },
);
