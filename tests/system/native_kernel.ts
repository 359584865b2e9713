// @ts-nocheck: tests are untyped
/** What a user does in JupyterLab with the Stop button, Run All, Tab and Shift-Tab. */
import { LONG_CALLS, SETUP, UNDER_WAY } from "../kernel/long_calls.ts";
import { ROOT } from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";

/** The text of an output, with JupyterLab's unbreakable spaces made plain. */
async function textOf(output) {
  return (await output.innerText()).replaceAll("\xa0", " ").trim();
}

export async function kernelSteps(t, lab) {
  const { page } = lab;

  /** Types into an empty cell, and presses a key. */
  async function typeAndPress(code, key) {
    await lab.write("");
    await lab.cell(0).locator(".cm-content").click();
    await page.keyboard.insertText(code);
    await page.keyboard.press(key);
  }

  await t.step("shows the figure of the README's example", async () => {
    const [output] = await lab.run(Deno.readTextFileSync(`${ROOT}README.md`).match(/```ts\n([^]*?)```/)[1]);
    assert((await output.locator(".picture").boundingBox()).width > 200, "the figure is not drawn");
  });

  await lab.run(SETUP);
  // JupyterLab would draw the flood of lines for minutes.
  for (const [name, code] of Object.entries(LONG_CALLS).filter(([name]) => name !== "a loop that prints")) {
    await t.step(`Stop ends ${name}, and Run All with it`, async () => {
      await lab.start(`counter[0] = 0;\n${code}`, `console.log("went on")`);
      await lab.output(0).getByText(UNDER_WAY).waitFor();
      await page.locator(".jp-NotebookPanel [data-command='notebook:interrupt-kernel']").click();
      await lab.finished();
      await lab.output(0).getByText("Interrupted").waitFor();
      assert(!/░|went on/.test(await textOf(lab.output(0)) + await textOf(lab.output(1))));
      const [output] = await lab.run("kept");
      await output.getByText("42").waitFor();
    });
  }

  await t.step("Run All ends at an error, which shows the line in an earlier cell", async () => {
    const slope = "type Y = { get(i: number): number };\n\nconst slope = (t: number, y: Y) =>\n  [y.gett(0)];";
    const [, failed] = await lab.run(slope, "solve(ode({ f: slope, y0: [1], span: [0, 1] }))", "globalThis.stale = 1");
    await failed.getByText("TypeError").waitFor();
    assert(
      /at slope \(In\[\d+\], line 4\)\n +4 \| {3}\[y.gett\(0\)\];/.test(await textOf(failed)),
      await textOf(failed),
    );
    const [output] = await lab.run(`"stale" in globalThis`);
    await output.getByText(/true|false/).waitFor();
    assert((await textOf(output)).endsWith("false"));
  });

  await t.step("Shift-Tab shows the signature and the documentation", async () => {
    await typeAndPress("solve(problem, ", "Shift+Tab");
    const text = await page.locator(".jp-Tooltip", { hasText: "Solves an initial value problem" }).innerText();
    assert(text.includes("function solve<") && text.includes("rtol"), text);
    await page.keyboard.press("Escape");
  });

  await t.step("Tab completes the key of an option and the name in an import", async () => {
    for (
      const [typed, names] of [["solve(problem, { maxS", ["maxSeconds", "maxStep", "maxSteps"]], ["import { toA", [
        "toArray",
      ]]]
    ) {
      await typeAndPress(typed, "Tab");
      const items = page.locator(".jp-Completer:not(.lm-mod-hidden) .jp-Completer-item");
      await items.getByText(names.at(-1)).or(lab.cell(0).getByText(names.at(-1))).first().waitFor();
      if (names.length > 1) assertEquals((await items.locator("code").allInnerTexts()).filter(Boolean).sort(), names);
      await page.keyboard.press("Escape");
    }
  });
}
