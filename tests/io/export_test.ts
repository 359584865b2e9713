// @ts-nocheck: tests are untyped
import { additiveSde, ensemble, fromArray, linearOde, solve, toArray } from "@lieflow/lieflow";
import { readNpy, readTable, writeCsv, writeNpy } from "@lieflow/lieflow/io";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { testWithFile } from "./support.ts";

/** `numpy.save` wrote it: (k + 1) − ki for k = 0…5, as 2×3 big-endian complex64 in Fortran order. */
const FIXTURE = new URL("fixtures/array_v1.npy", import.meta.url);

async function roundTrip(path, source, options) {
  await writeCsv(path, source, options);
  const { names, columns } = await readTable(path);
  return { names, columns: columns.map((column) => toArray(column)) };
}

testWithFile("writeCsv() gives each entry of a solution its column", async (path) => {
  const problem = linearOde({ A: { im: [[1, 0], [0, 2]] }, y0: { re: [[1], [3]] }, span: [0, 1] }), t = [0, 0.25, 1];
  const { names, columns } = await roundTrip(path, solve(problem, { saveAt: t }));
  assertEquals(names, ["t", "y[0][0].re", "y[0][0].im", "y[1][0].re", "y[1][0].im"]);
  const exact = [(t) => t, Math.cos, Math.sin, (t) => 3 * Math.cos(2 * t), (t) => 3 * Math.sin(2 * t)];
  assertClose(columns, exact.map((f) => t.map(f)), 1e-14);
  assertEquals((await roundTrip(path, solve(problem, { observe: (t) => t }))).names, ["t", "y"]);
});

testWithFile("writeCsv() writes an ensemble's statistics, with or without saveAt", async (path) => {
  const problem = additiveSde({ f: () => [0, 1], noise: [[1], [0]], y0: [0, 0], span: [0, 2] });
  for (const saveAt of [undefined, [2], [1, 2]]) {
    const result = await ensemble(problem, { paths: 400, seed: 1, steps: 2, saveAt });
    const { names, columns } = await roundTrip(path, result);
    assertEquals(names.join(), "t,mean[0],mean[1],variance[0],variance[1],standardError[0],standardError[1]");
    assertClose(columns.map((column) => column.at(-1)), [2, 0, 2, 2, 0, 0.07, 0], 0.5);
    assertEquals(columns[0], saveAt ?? [2]);
  }
});

testWithFile("writeCsv() keeps names as text and numbers exact, and spares the old file on bad input", async (path) => {
  const names = ["#n", "=1+1", 'a"b', "</svg><script>", "@A1,x", "-x;y", "'=2", "a\nb"];
  const numbers = [-0, 0.1 + 0.2, 1e-300, 5e-324, 1.234, 1e21, -7, Number.MAX_VALUE];
  const table = { names, columns: numbers.map((x) => [x, 1]) };
  assertEquals(await roundTrip(path, table), table);
  const text = await Deno.readTextFile(path);
  assert(text.startsWith(`"#n",'=1+1,"a""b",</svg><script>,"'@A1,x","'-x;y",''=2,`));
  await assertRejects(() => writeCsv(path, table, { names: ["a"] }), TypeError, "must be 8 strings");
  await assertRejects(() => writeCsv(path, { names: ["a", "b"], columns: [[1, 2], [3]] }), TypeError, "have 2 rows");
  await assertRejects(() => writeCsv(path, [[1]]), TypeError, "need a solution");
  assertEquals(await Deno.readTextFile(path), text);
});

testWithFile("readTable() reads back any names of writeCsv(), and every row", async (path) => {
  const odd = ["0.1", "-2", "1e3", "0,5", "'0,5", "NaN", "-", "", " a ", "1st", "Date:", "sep=;", "a\n#b", "#NV", "s"];
  for (const name of [...odd, "a b", "a;b", "=", "***", "%%MatrixMarket matrix", "Comment", "Record Length"]) {
    for (const names of [[name], [name, name], ["t", name], [name, "7", "8"]]) {
      const table = { names, columns: names.map((_, j) => [1, 200 + j, 2.125]) };
      assertEquals(await roundTrip(path, table), table);
    }
  }
  const gaps = { names: ["1", "2"], columns: [[NaN, NaN], [Infinity, -Infinity]] };
  await writeCsv(path, gaps);
  assertEquals((await readTable(path, { allowMissing: true })).columns.map((column) => toArray(column)), gaps.columns);
  // A spreadsheet quotes just the numbers that have a decimal comma.
  await Deno.writeTextFile(path, '"0,5","1,5"\n1,2\n');
  assertEquals(toArray((await readTable(path)).columns[0]), [0.5, 1]);
});

testWithFile("readNpy() opens a file of NumPy, and writeNpy() keeps every bit of any view", async (path) => {
  assertClose(await readNpy(FIXTURE), { re: [[1, 2, 3], [4, 5, 6]], im: [[0, -1, -2], [-3, -4, -5]] }, 0);
  const view = fromArray([[[1, NaN], [-0, 5e-324], [Infinity, 0.1]]]).transpose(2, 0, 1);
  for (const array of [view, { re: view, im: view.step(-1, 1, 1) }, []]) {
    for (const order of ["C", "F"]) {
      await writeNpy(path, array, { order });
      assertEquals(toArray(await readNpy(path)), toArray(array));
    }
  }
});

testWithFile("readNpy() says what is wrong with a file, before it takes memory", async (path) => {
  const text = String.fromCharCode(...await Deno.readFile(FIXTURE));
  const changed = (from, to) => text.replace(from, to).replace(" ".repeat(to.length - from.length) + "\n", "\n");
  const cases = [
    [text.slice(0, -1), SyntaxError, "cut short"],
    [text + text, SyntaxError, "several arrays"],
    [text.slice(0, 40), SyntaxError, "ends inside its header"],
    ["1,2\n", SyntaxError, "use readTable"],
    [text.replace("NUMPY\x01", "NUMPY\x04"), RangeError, "version 4"],
    [changed("(2, 3)", "(99999, 99999)"), RangeError, "2 GiB"],
    [changed("(2, 3)", "(9999999999, 0)"), RangeError, "2 GiB"],
    [changed("(2, 3)", "(-2, 3)"), SyntaxError, "header is damaged"],
    [changed("'>c8'", "'|O' "), TypeError, 'type "|O"'],
    [changed("'>c8'", "[('a', '<f8')]"), TypeError, "records"],
    [changed("'>c8'", "'>i8'"), RangeError, /which a double would round/],
  ];
  for (const [contents, type, reason] of cases) {
    await Deno.writeFile(path, Uint8Array.from(contents.replace(/\0$/, "\x01"), (c) => c.charCodeAt(0)));
    await assertRejects(() => readNpy(path), type, reason);
  }
});
