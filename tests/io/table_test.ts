// @ts-nocheck: tests are untyped
import { Buffer } from "node:buffer";
import { toArray } from "@lieflow/lieflow";
import { readTable } from "@lieflow/lieflow/io";
import { parseTable } from "../../lib/io/table.ts";
import { assert, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { read, testWithFile } from "./support.ts";

const HEADER = "t (µs),drive [V]\n", BODY = "0,1.5\n0.5,-0.002\n2,1200.25\n", CLEAN = HEADER + BODY;
const NAMES = ["t (µs)", "drive [V]"], COLUMNS = [[0, 0.5, 2], [1.5, -0.002, 1200.25]];
const by = (delimiter, text = CLEAN) => text.replaceAll(",", delimiter);
const withCommas = (text) => text.replaceAll(".", ",");

const DIALECTS = {
  "commas": CLEAN,
  "commas and blanks": by(" , "),
  "semicolons": by(";"),
  "tabs": by("\t"),
  "spaces": by(" "),
  "bars": by("|"),
  "aligned by spaces": by("    ").replace(/^(?=.)/gm, "  "),
  "aligned by tabs": by("\t").replace("0\t", "0\t\t"),
  "decimal commas, semicolons": withCommas(by(";")),
  "decimal commas, tabs": withCommas(by("\t")),
  "decimal commas, spaces": withCommas(by(" ")),
  "decimal commas, quoted": CLEAN.replace(/[^,\n]+/g, (cell) => `"${withCommas(cell)}"`),
  "quoted": by(";").replace(/[^;\n]+/g, ' "$&" '),
  "Fortran": HEADER + "0.,1.5D0\n.5,-2.0d-3\n+2,0.120025+004\n",
  "typographic minus": CLEAN.replace("-", "−"),
  "grouped thousands": withCommas(by(";")).replace("1200", "1.200"),
  "margins": CLEAN.replace(/.+/g, ",$&,"),
  "empty rows": CLEAN.replace("1.5\n", "1.5\n\n,\n  \n") + ",\n\n",
  "comments": `# it's 5" long\n${HEADER}% more\n${BODY.replace("1.5", "1.5 # high")}// end`,
  "header in a comment": by(" ", `# run 3\n# ${CLEAN}`),
  "row of units": "t,drive\nµs,[V]\n" + BODY,
};
const TITLES = ["", "Drive of run 3\n", 'Run 3, "cold"; 4.2 K\n\nRate,1000\nDate: 2024-01-02\n'];
const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark, CRLF": (text) => Buffer.from("\ufeff" + text.replaceAll("\n", "\r\n")),
  "UTF-16, CR": (text) => Buffer.from("\ufeff" + text.replaceAll("\n", "\r"), "utf16le"),
  "UTF-16 big-endian": (text) => Buffer.from("\ufeff" + text.trimEnd(), "utf16le").swap16(),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  "Windows-1252": (text) => Buffer.from(text.replace("−", "\x96") + "\x1a", "latin1"),
};

Deno.test("readTable() gives the same table in every dialect and encoding, with or without a title", () => {
  for (const [dialect, text] of Object.entries(DIALECTS)) {
    for (const [encoding, encode] of Object.entries(ENCODINGS)) {
      for (const title of TITLES) {
        const action = `${dialect}, ${encoding}, ${title}`, table = parseTable(action, encode(title + text));
        const found = [table.names, table.columns.map((column) => toArray(column))];
        assertEquals([action, ...found], [action, NAMES, COLUMNS]);
      }
    }
  }
});

Deno.test("readTable() loses no row of a table without a header", () => {
  for (const body of [BODY, by("\t", BODY), by(" ", BODY), withCommas(by(";", BODY)), withCommas(by(" ", BODY))]) {
    for (const title of ["", "Drive\n", "# note on the run\n", "Run at 4.2 K\n"]) {
      assertEquals(read(title + body), { names: ["column 1", "column 2"], columns: COLUMNS });
    }
  }
});

Deno.test("readTable() reads odd headers and narrow tables", () => {
  const cases = [
    ["sep=;\na,b;c\n1;2\n", ["a,b", "c"], [[1], [2]]],
    ["time,1,2\n0,3,4\n", ["time", "1", "2"], [[0], [3], [4]]],
    ['"a\nb","c""d"\n1,2\n', ["a\nb", 'c"d'], [[1], [2]]],
    [",x\n0,2.5\n", ["column 1", "x"], [[0], [2.5]]],
    ["a,b,c\n-,s,\n1,2,3\n", ["a", "b (s)", "c"], [[1], [2], [3]]],
    ["drive (V)\n1,5\n2\n3,25\n", ["drive (V)"], [[1.5, 2, 3.25]]],
    ["t,v\n0,1\n1,200\n", ["t", "v"], [[0, 1], [1, 200]]],
    ["0 100\n1 200\n", ["column 1", "column 2"], [[0, 1], [100, 200]]],
    ["0,-1\n1,2\n", ["column 1", "column 2"], [[0, 1], [-1, 2]]],
    ["t,0.1,0.2\n0,3,4\n", ["t", "0.1", "0.2"], [[0], [3], [4]]],
    ['"0.1";"0.2"\n3.0;4.0\n', ["0.1", "0.2"], [[3], [4]]],
    ['"1";"2"\n"3";"4"\n', ["column 1", "column 2"], [[1, 3], [2, 4]]],
    ["Decimal_Separator\t,\nt\tv\n1,000\t2,500\n", ["t", "v"], [[1], [2.5]]],
    ["1.5\n2\n", ["column 1"], [[1.5, 2]]],
    ["a\tb\n1,234\t0,5\n", ["a", "b"], [[1.234], [0.5]]],
    ["a;b\n1 234,5;2\n", ["a", "b"], [[1234.5], [2]]],
  ];
  for (const [text, names, columns] of cases) assertEquals(read(text), { names, columns });
});

Deno.test("readTable() names the line and column of a bad cell, also in the first row", () => {
  const cases = [
    ["t,v\n0,1.5\n\n# c\n1,abc\n", 'line 5, column 2 is "abc"'],
    ["t,v\n0,abc\n1,2.5\n", 'line 2, column 2 is "abc"'],
    ["t,v\nabc,1\n1,2.5\n", 'line 2, column 1 is "abc"'],
    ["O.0,1.5\n1,2.5\n", 'line 1, column 1 is "O.0"'],
    ["0 x\n1 2.5\n", 'line 1, column 2 is "x"'],
    ["t,v\n0,abc\n", 'line 2, column 2 is "abc"'],
    ["t,v\nNaN,NaN\n1,2.5\n", 'line 2, column 1 is "NaN"'],
    ["t,v\n#N/A,1\n1,2.5\n", 'line 2, column 1 is "#N/A"'],
    ["t;v\n0;\n1;2\n", "line 2, column 2 is empty"],
    ["t\tv\tw\n0\t\t1\n1\t2\t3\n", "line 2, column 2 is empty"],
    ["t,v\n0,1\n1\n2,3\n", "line 3, column 2 is missing"],
    ["t,v\n0,1\n1,2,3\n2,3\n", "line 3, column 3 is one too many"],
    ["t,v\n0,0,1,5\n0,5,2,5\n", "header in line 1 has 2 columns, but line 2 has 4"],
    ["t,v\n0,1.5\nt,v,w\n0,1,2\n1,2,3\n", "line 1 has 2 columns, but line 4 has 3"],
    ["v\n1.5x\n2.5\n", 'line 2, column 1 is "1.5x"'],
    ['t,v\n0,1\n1,"2\n2,3\n', "line 3, and never closes"],
    ...["0x10", "1.2.3", "1e", "12 V", "1-2", "50%", "1_000", "=1+1"].map((cell) => [
      `t;v\n0;1\n1;${cell}\n`,
      `line 3, column 2 is "${cell}"`,
    ]),
    ["t,v\n", "no rows of numbers"],
    ["", "no rows of numbers"],
    ["PK\x03\x04", "Save the sheet as CSV"],
  ];
  for (const [text, message] of cases) assertThrows(() => read(text), SyntaxError, message);
  assertThrows(() => read("t,v\n0,1e999\n"), RangeError, "line 2, column 2");
});

Deno.test("readTable() refuses what is ambiguous, and an option settles it", () => {
  const cases = [
    ["1,5\n2,5\n", "line 1, column 1", { decimal: "," }, [[1.5, 2.5]]],
    ["1,5\n2,5\n", "line 1, column 1", { delimiter: "," }, [[1, 2], [5, 5]]],
    ["t\tv\n0\t1,234\n", "line 2, column 2", { decimal: "." }, [[0], [1234]]],
    ["t;v\n0;1.234\n", "line 2, column 2", { decimal: "." }, [[0], [1.234]]],
    ["t;v\n0,5;1.234\n", "line 2, column 2", { decimal: "," }, [[0.5], [1234]]],
    ['t,v\n0.5,"1,234"\n', "line 2, column 2", { decimal: "." }, [[0.5], [1234]]],
  ];
  for (const [text, place, options, columns] of cases) {
    assert(assertThrows(() => read(text), SyntaxError, "ambiguous").message.includes(place));
    assertEquals(read(text, options).columns, columns);
  }
});

Deno.test("readTable() loses no first row whose numbers are missing beside a date or a label", () => {
  const options = { columns: [1], allowMissing: true };
  for (const [first, second] of [["2024-01-01", "2024-01-02"], ["cold", "warm"]]) {
    for (const gap of ["", "NA"]) {
      const text = `when,v\n${first},${gap}\n${first},${gap}\n${second},5.5\n`;
      assertEquals(read(text, options), { names: ["v"], columns: [[NaN, NaN, 5.5]] });
      assertThrows(() => read(text, { columns: [1] }), SyntaxError, "line 2, column 2");
    }
  }
  assertThrows(() => read("when,v\n2024-01-01,err\n2024-01-02,5.5\n", options), SyntaxError, "line 2, column 2");
  assertEquals(read("Run 7,\ncold,5.5\n", options).columns, [[5.5]]);
  assertEquals(read("name,v\nrun 1 a,1.5\nrun 2 b,\n", options).columns, [[1.5, NaN]]);
});

Deno.test("readTable() does not guess between columns of one name", () => {
  assertThrows(() => read("t,v,t,v\n0,1,2,3\n", { columns: ["v"] }), RangeError, "such as 1 or 3");
});

Deno.test("readTable() picks columns, skips lines, admits gaps and decodes on request", () => {
  const log = "when,t,v\n2024-01-02 10:00,0,1.5\n2024-01-02 10:01,1,2.5\n";
  assertEquals(read(log, { columns: ["v", 1] }), { names: ["v", "t"], columns: [[1.5, 2.5], [0, 1]] });
  assertThrows(() => read(log, { columns: ["V"] }), RangeError, 'one of "when", "t", "v"');
  assertEquals(read("7,8\nt,v\n0,1\n", { skipLines: 1 }).columns, [[0], [1]]);
  assertEquals(read("t,v\n0,\n1,-inf\n2,NA\n", { allowMissing: true }).columns[1], [NaN, -Infinity, NaN]);
  assertEquals(read([0xd9, 10, 49], { encoding: "windows-1253" }).names, ["Ω"]);
});

testWithFile("readTable() reads a long file, and refuses one beyond its limit", async (path, directory) => {
  const rows = Array.from({ length: 5000 }, (_, k) => `${k};${k < 4999 ? k : "0,5"}\n`).join("");
  await Deno.writeTextFile(path, rows);
  const { columns: [t, v] } = await readTable(path);
  assertEquals([t.size, v.get(4998), v.get(4999)], [5000, 4998, 0.5]);
  await Deno.writeTextFile(path, rows + "1;x");
  await assertRejects(() => readTable(path), SyntaxError, `${path}: line 5001, column 2`);
  await assertRejects(() => readTable(path, { sep: ";" }), TypeError, "unknown option");
  await Deno.truncate(path, 2 ** 27 + 1);
  await assertRejects(() => readTable(path), RangeError, "128 MiB");
  await assertRejects(() => readTable(directory), Deno.errors.IsADirectory, "it is a directory");
  await assertRejects(() => readTable(`${path}.csv`), Deno.errors.NotFound, "no such file");
});

Deno.test("readTable() takes no spreadsheet's error for a comment, in any language or place", () => {
  const errors = "#ZAHL! #WERT! #NV #VALEUR! #¡DIV/0! #SPILL! #¿NOMBRE? #Н/Д #ЗНАЧ! #N/B #DEĞER!".split(" ");
  for (const error of errors) {
    for (const delimiter of [";", "\t", ",", " "]) {
      for (const header of ["v;t\n", ""]) {
        for (const k of [0, 1, 2]) {
          const text = (header + ["0.5", "1.5", "2.5"].with(k, error).map((v, t) => `${v};${t}\n`).join(""))
            .replaceAll(";", delimiter);
          assertThrows(() => read(text), SyntaxError, `is "${error}"`);
          assertEquals(read(text, { allowMissing: true }).columns, [[0.5, 1.5, 2.5].with(k, NaN), [0, 1, 2]]);
        }
      }
    }
    assertEquals(read(`v\n${error}\n1\n${error}\n`, { allowMissing: true }), {
      names: ["v"],
      columns: [[NaN, 1, NaN]],
    });
  }
  for (const row of ["#GETTING_DATA;1", "#Error;1", "#n/a;1", "#値!;1", "####;####"]) {
    assertThrows(() => read(`v;t\n1;0\n${row}\n2;2\n`), SyntaxError, "line 3, column 1");
  }
  assertThrows(() => read("v\n1\n####\n2\n"), SyntaxError, "line 3, column 1");
  const comments = "#RATE,1000\n#T,V\n0,1.5\n#NOTE!\n#1,9.5\n#N 3\n1,2.5 #WOW!\n#END\n";
  assertEquals(read(comments), { names: ["T", "V"], columns: [[0, 1], [1.5, 2.5]] });
});

Deno.test("readTable() takes no damaged row for a title or a header, and no line of sizes for a row", () => {
  for (const first of ["0.0-1.5", "0.0*****", "***** *****", "0;1.5", "<0.1 <0.1", "O 5", "-1.0E+00-2.0E+00"]) {
    assertThrows(() => read(`${first}\n1.0 2.5\n2.0 3.5\n`), SyntaxError, "line 1,");
    assertThrows(() => read(`t v\n${first}\n1.0 2.5\n2.0 3.5\n`), SyntaxError, "line 2,");
  }
  assertThrows(() => read("t,v\nOVLD,OVLD\n1,2.5\n"), SyntaxError, "line 2,");
  for (const title of ["2024-01-02", "2.1.2024", "*****", "N = 3", "dt: 0.5", "@TYPE xy", "# dt= 0.5", "# STEPS 256"]) {
    assertEquals(read(`${title}\n1 2.5\n2 3.5\n`), { names: ["column 1", "column 2"], columns: [[1, 2], [2.5, 3.5]] });
  }
  assertThrows(() => read("%%MatrixMarket matrix array real general\n1 1\n2\n"), SyntaxError, "readMatrixMarket");
  for (const text of ["3 3 2\n1 2 0.5\n2 1 -0.5\n", "2 2\n0.5 1.5\n1.5 2.5\n"]) {
    assertThrows(() => read(text), SyntaxError, "size of the table");
    assertEquals([0, 1].map((skipLines) => read(text, { skipLines }).columns[0].length), [3, 2]);
  }
});

Deno.test("readTable() does not cut a number at the blank between its thousands", () => {
  for (const text of ["v\n1 000\n2 000\n", "v (Hz)\n1 250\n2 500\n", "1 000\n2 500\n", "v\n999\n1 250,5\n1 500\n"]) {
    assertThrows(() => read(text), SyntaxError, "ambiguous");
    assertThrows(() => read(text, { columns: [0] }), SyntaxError, "ambiguous");
  }
  assertEquals(read("v\n1 000\n2 000\n", { delimiter: "\t" }), { names: ["v"], columns: [[1000, 2000]] });
  assertEquals(read("t v\n1 250\n2 500\n").columns, [[1, 2], [250, 500]]);
});

Deno.test("readTable() gives the columns that are named, however ragged the others are", () => {
  for (const delimiter of [" ", ",", "\t", ";"]) {
    for (const header of ["", "t v\n", "# t v\n", "t v flag\n"]) {
      for (const extras of [["", " 7", ""], [" 7", "", " 7"], [" 7 8", " x", ""]]) {
        const text = (header + extras.map((extra, k) => `${k} ${k}.5${extra}\n`).join("")).replace(
          /(?<!#) /g,
          delimiter,
        );
        const columns = header ? ["t", "v"] : [0, 1];
        assertEquals([text, read(text, { columns }).columns], [text, [[0, 1, 2], [0.5, 1.5, 2.5]]]);
        assertThrows(() => read(text), SyntaxError, "line");
      }
    }
  }
  assertEquals(read("0 1\n1 2 7\n2 3\n", { columns: [2], allowMissing: true }).columns, [[NaN, 7, NaN]]);
  assertThrows(() => read("0 1\n1 2 7\n2 3\n", { columns: [2] }), SyntaxError, "line 1, column 3 is missing");
  assertThrows(() => read("a 1 2\nb 3 4\nrun 7 5 6\n", { columns: [1] }), SyntaxError, "line 3");
  assertEquals(read('"x" "y"\n"1" 0.5 1.5\n"2" 2.5 3.5\n'.replaceAll(" ", "\t"), { columns: ["x"] }).columns, [[
    0.5,
    2.5,
  ]]);
  assertEquals(read('"x" "y"\n"1" 0.5 1.5\n', { columns: ["x"] }).columns, [[0.5]]);
  assertEquals(read("t v\n0 0.5 7\n1 1.5 8\n", { columns: ["v"] }).columns, [[0.5, 1.5]]);
  assertThrows(() => read("t,v\n0,5,1,5\n", { columns: ["v"] }), SyntaxError, "has 2 columns");
});
