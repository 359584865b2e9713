/** What we do about the things that Deno's kernel keeps from the user. */
import { stripVTControlCharacters } from "node:util";
import type { Message } from "./message.ts";

/**
 * The code that a kernel runs first. It moves to `folder`, and shows in the notebook what the kernel would drop: writes
 * to stdout and stderr, and errors that nothing catches, after which the running cell would otherwise never end.
 */
export function preamble(folder: string): string {
  return `Deno.chdir(${JSON.stringify(folder)});
    for (const name of ["stdout", "stderr"]) {
      const decoder = new TextDecoder();
      const writeSync = (bytes) => {
        Deno.jupyter.broadcast("stream", { name, text: decoder.decode(bytes, { stream: true }) });
        return bytes.length;
      };
      Object.assign(Deno[name], { writeSync, write: async (bytes) => writeSync(bytes) });
    }
    for (const type of ["error", "unhandledrejection"]) {
      addEventListener(type, (event) => {
        event.preventDefault();
        const error = event.error ?? event.reason;
        const [ename, evalue] = [String(error?.name ?? "Error"), String(error?.message ?? error)];
        const traceback = ("Uncaught " + (error?.stack ?? evalue)).split("\\n");
        Deno.jupyter.broadcast("error", { ename, evalue, traceback });
      });
    }`;
}

/** Whether this is the reply to code that does not parse, for which the kernel gives no reason and no output. */
export function isUnexplained({ content }: Message): boolean {
  return content.evalue === "Execution failed" && (content.traceback as string[]).length === 0;
}

/** The content of an `error` message that says where `code` fails to parse. Deno's formatter knows. */
export async function syntaxError(code: string): Promise<Message["content"]> {
  const args = ["fmt", "--no-config", "--ext", "ts", "-"];
  const formatter = new Deno.Command(Deno.execPath(), { args, stdin: "piped", stdout: "null", stderr: "piped" })
    .spawn();
  const [{ stderr }] = await Promise.all([formatter.output(), new Blob([code]).stream().pipeTo(formatter.stdin)]);
  const report = stripVTControlCharacters(new TextDecoder().decode(stderr))
    .replace(/^error: (SyntaxError: )?|\nStack backtrace:[^]*/g, "").replace(/file:\S*?(?=:\d)/g, "cell").trim();
  const [ename, evalue] = report ? ["SyntaxError", report] : ["Error", "Execution failed"];
  return { ename, evalue, traceback: `${ename}: ${evalue}`.split("\n") };
}
