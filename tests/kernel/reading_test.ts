// @ts-nocheck: tests are untyped
import { Buffer } from "node:buffer";
import { readNotebook } from "../../kernel/notebook/batch.ts";
import { testWithFile } from "../io/support.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";

const SCRIPT = '// %% [markdown]\n// Café\n//\xa0%%\n"µ";\n';

testWithFile("a notebook reads the same in UTF-8 and UTF-16, with any line ends", async (path) => {
  for (const encoding of ["utf8", "utf16le"]) {
    for (const end of ["\n", "\r\n", "\r"]) {
      await Deno.writeFile(`${path}.TS`, Buffer.from("\ufeff" + SCRIPT.replaceAll("\n", end), encoding));
      assertEquals((await readNotebook(`${path}.TS`)).cells.map(({ source }) => source), ["Café", '"µ";']);
    }
  }
});

testWithFile(
  "a notebook that is empty, in a code page, or with a merge conflict, is refused with the cause",
  async (path) => {
    await Deno.writeTextFile(`${path}.ts`, "");
    await assertRejects(() => readNotebook(`${path}.ts`), Error, "it is empty");
    await Deno.writeFile(`${path}.ts`, Buffer.from(SCRIPT, "latin1"));
    await assertRejects(() => readNotebook(`${path}.ts`), Error, "line 2 is not UTF-8");
    await Deno.writeTextFile(`${path}.ipynb`, "{\n<<<<<<< HEAD\n}");
    await assertRejects(() => readNotebook(`${path}.ipynb`), Error, "merge conflict");
  },
);
