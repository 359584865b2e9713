// @ts-nocheck: tests are untyped
/** A user's whole journey in a fresh process, with only the permissions that its calls are for. */
import { fileURLToPath } from "node:url";
import { assert, assertEquals } from "./support/assert.ts";
import { permitted } from "./support/permissions.ts";

const ignore = !permitted("run", "read", "write");
const CONFIG = fileURLToPath(new URL("../deno.json", import.meta.url));

/** Runs a script in an empty folder that holds `files`, and returns what it prints, as JSON, and the files after it. */
function run(script, flags, files = {}) {
  const cwd = Deno.makeTempDirSync(), read = (name) => Deno.readTextFileSync(`${cwd}/${name}`);
  try {
    for (const [name, text] of Object.entries({ ...files, "main.js": script })) {
      Deno.writeTextFileSync(`${cwd}/${name}`, text);
    }
    Deno.mkdirSync(`${cwd}/out`);
    const args = ["run", "--no-prompt", "--cached-only", "--config", CONFIG, ...flags, "main.js"];
    const { success, stdout, stderr } = new Deno.Command(Deno.execPath(), { args, cwd }).outputSync();
    assert(success, new TextDecoder().decode(stderr));
    const written = [...Deno.readDirSync(`${cwd}/out`)].map(({ name }) => [name, read(`out/${name}`)]);
    return { printed: JSON.parse(new TextDecoder().decode(stdout)), written: Object.fromEntries(written) };
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

Deno.test("solving, sampling, optimising and plotting need no permission, and set no global", { ignore }, () => {
  // Deno itself sets `nodeBootstrap` when a module of `node:` is first loaded.
  const script = `
    const names = () => Reflect.ownKeys(globalThis).map(String), before = [...names(), "nodeBootstrap"];
    const [L, linalg, quantum, control, plot] = [
      await import("@lieflow/lieflow"),
      await import("@lieflow/lieflow/linalg"),
      await import("@lieflow/lieflow/quantum"),
      await import("@lieflow/lieflow/control"),
      await import("@lieflow/lieflow/plot"),
      await import("@lieflow/lieflow/io"),
    ];
    const span = [0, 1], X = [[0, 1], [1, 0]];
    const solution = L.solve(quantum.lindblad({ H: X, jumps: [X], y0: [1, 0], span }));
    linalg.fft(linalg.expm(L.identity(9)));
    await L.ensemble(L.additiveSde({ f: () => [0], noise: [[1]], y0: [0], span }), { paths: 9, steps: 2 });
    await control.optimizePulse(control.controlProblem({ A: X, B: [[0, 0], [0, 1]], target: L.identity(2) }));
    const figures = [plot.linePlot({ x: [0, 1], y: [0, 1] }), plot.linePlot(solution), plot.heatMap(X)];
    const shown = await Promise.all(figures.map((figure) => figure[Symbol.for("Jupyter.display")]()));
    const images = shown.map((bundle) => bundle["image/svg+xml"].slice(0, 4));
    console.log(JSON.stringify({ images, added: names().filter((name) => !before.includes(name)) }));
  `;
  assertEquals(run(script, []).printed, { images: ["<svg", "<svg", "<svg"], added: [] });
});

Deno.test("names from a user's file stay text in figures, tables and CSV, with access to two paths", { ignore }, () => {
  const script = `
    import { linePlot, table } from "@lieflow/lieflow/plot";
    import { readTable, writeCsv, writeNpy } from "@lieflow/lieflow/io";
    const { names, columns } = await readTable("drive.csv"), [x, ...rest] = columns;
    const series = rest.map((y, k) => ({ x, y, label: names[k + 1] }));
    await linePlot(series, { title: names[0], xLabel: names[0], yLabel: names[2] }).save("out/figure.svg");
    await writeCsv("out/copy.csv", { names, columns });
    await writeNpy("out/x.npy", x);
    console.log(JSON.stringify({ names, html: table([names], { title: names[0], columns: names }).toHtml() }));
  `;
  const files = { "drive.csv": '</svg><script>,=1+1,"a""b onload=""x"\n0,1,2\n1,3,4\n' };
  const { printed, written } = run(script, ["--allow-read=drive.csv", "--allow-write=out"], files);
  assertEquals(printed.names, ["</svg><script>", "=1+1", 'a"b onload="x']);
  assertEquals(Object.keys(written).sort(), ["copy.csv", "figure.svg", "x.npy"]);
  for (const markup of [written["figure.svg"], printed.html]) {
    assert(markup.includes("&#60;/svg&#62;&#60;script&#62;") && markup.includes("=1+1"));
    assert(!markup.includes("<script") && !/<[^>]*onload="/.test(markup));
  }
  assertEquals(written["copy.csv"].split(/\r?\n/)[0], `</svg><script>,'=1+1,"a""b onload=""x"`);
});
