// @ts-nocheck: tests are untyped
import { assertEquals, assertThrows } from "../support/assert.ts";
import { A, B, EXPORTS, LABVIEW, segment, T } from "./instruments.ts";
import { read } from "./support.ts";

Deno.test("readTable() reads the exports of instruments, with their channels' names and their times", () => {
  for (const [kind, [text, names, columns = [T, A, B].slice(0, names.length)]] of Object.entries(EXPORTS)) {
    assertEquals([kind, read(text.replaceAll("\n", "\r\n"))], [kind, { names, columns }]);
    const bare = names.map((name) => name.replace(/ \(.*/, "")).toReversed();
    assertEquals([kind, read(text, { columns: bare }).columns], [kind, columns.toReversed()]);
  }
});

Deno.test("readTable() refuses an instrument's export with a damaged first number", () => {
  for (const [text] of Object.values(EXPORTS)) {
    assertThrows(() => read(text.replace(/1[.,]25/, "OVLD")), SyntaxError, '"OVLD"');
  }
});

Deno.test("readTable() finds a column by its place in the file, or by any line of its header", () => {
  assertEquals(read(EXPORTS["Tektronix, settings beside"][0], { columns: [3, "column 5"] }).columns, [T, A]);
  assertEquals(read(EXPORTS["Siglent, no source"][0], { columns: ["Volt"] }).columns, [A]);
  assertThrows(() => read(EXPORTS["Siglent"][0], { columns: ["Value"] }), RangeError, "several columns");
  const values = "XInc:,0.5\nXOrg:,-1\nData:\n" + A.join("\n");
  assertEquals([read(values).columns, read(values, { columns: ["time", 0] }).columns], [[A], [T, A]]);
});

Deno.test("readTable() joins segments below a repeated header, and drops nothing else between them", () => {
  const row = (_, a, b) => `\t${a}\t${b}`, first = LABVIEW + segment("a\tb", row);
  assertEquals(read(first + segment("a\tb", row, "4")).columns, [[...T, 4, 4.5, 5], [...A, ...A], [...B, ...B]]);
  assertThrows(() => read(first + segment("b\ta", row)), SyntaxError, "line 17");
  assertThrows(() => read(first + "Samples\t1\t2\n"), SyntaxError, "line 16");
  assertEquals(read("t,v\n0,1.5\nt,v\n1,2.5\n").columns, [[0, 1], [1.5, 2.5]]);
  assertThrows(() => read("t,v\n0,1.5\nt,9\nt,v\n1,2.5\n"), SyntaxError, "line 3");
});

Deno.test("readTable() takes no column of data for a sidebar or for unused", () => {
  assertThrows(() => read("name,mass,,t,v\na,1,,0,1.5\nb,2,,1,2.5\n,,,2,3.5\n"), SyntaxError, "line 2");
  assertThrows(() => read("t,v,w\n" + "0,1.5,\n".repeat(600) + "1,2.5,3\n"), SyntaxError, "line 602, column 3");
  assertThrows(() => read(EXPORTS["Tektronix, settings beside"][0] + "Total,,,1,2,\n"), SyntaxError, '"Total"');
  assertEquals(read("t,v,w\n0,1.5,\n", { allowMissing: true }).columns, [[0], [1.5], [NaN]]);
  assertEquals(read("t,note\n0,1.5\n\n").names, ["t", "note"]);
  assertEquals(read("Run 3, cold\nSample,Value\n0,1.5\n").names, ["Sample", "Value"]);
});
