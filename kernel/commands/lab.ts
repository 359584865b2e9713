import { type Command, interruptible } from "../command.ts";
import { installKernel } from "../jupyter/kernelspec.ts";

const ADVICE = `Cannot open Jupyter: neither jupyter-lab nor jupyter-notebook is on the PATH. Install one with
    pipx install jupyterlab              (or: pip install jupyterlab)
    sudo apt install jupyter-notebook    (Debian, Ubuntu)
    brew install jupyterlab              (macOS)
and try again. Editors that run Jupyter kernels need neither, and nor does "deno task cli run NOTEBOOK".`;

function openJupyter(args: string[]): Deno.ChildProcess {
  for (const program of ["jupyter-lab", "jupyter-notebook"]) {
    try {
      return new Deno.Command(program, { args }).spawn();
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  throw new Error(ADVICE);
}

export const command: Command = {
  usage: "[ARGUMENTS FOR JUPYTER...]",
  description: `
Installs the kernel and opens JupyterLab, or else Jupyter Notebook, or says how to get them.
This is "deno task lab".`,

  async run(args) {
    await installKernel();
    return await interruptible(async (signal) => {
      const jupyter = openJupyter(args);
      // On SIGTERM Jupyter shuts its kernels down without asking.
      signal.addEventListener("abort", () => jupyter.kill("SIGTERM"));
      return (await jupyter.status).code;
    });
  },
};
