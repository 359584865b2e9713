import { stripVTControlCharacters } from "node:util";
import type { Failure } from "../runtime/contract.ts";

/** Where the cell of this name fails to parse. Deno's kernel gives no reason, but its formatter does. */
export async function syntaxError(code: string, name: string): Promise<Failure> {
  const args = ["fmt", "--no-config", "--ext", "ts", "-"];
  const formatter = new Deno.Command(Deno.execPath(), { args, stdin: "piped", stdout: "null", stderr: "piped" })
    .spawn();
  const [{ stderr }] = await Promise.all([formatter.output(), new Blob([code]).stream().pipeTo(formatter.stdin)]);
  const report = stripVTControlCharacters(new TextDecoder().decode(stderr))
    .replace(/^error: (SyntaxError: )?|\nStack backtrace:[^]*/g, "").replace(/file:\S*?(?=:\d)/g, name).trim();
  const [ename, evalue] = report ? ["SyntaxError", report] : ["Error", "Execution failed"];
  return { ename, evalue, traceback: `${ename}: ${evalue}`.split("\n") };
}
