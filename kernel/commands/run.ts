import { type Command, readArguments, UsageError } from "../command.ts";
import { BATCH_OPTIONS, DEFAULT_TIMEOUT, runBatch } from "../notebook/batch.ts";

export const command: Command = {
  usage: "NOTEBOOK... [--out DIR] [--jobs N] [--timeout SECONDS] [--live] [--paper-size]",
  description: `
Executes notebooks on the Deno kernel, each in its own folder. Needs neither Python nor Jupyter.
A notebook is an .ipynb file, or a .ts file in which "// %%" and "// %% [markdown]" open the cells.
NAME.ts gives NAME.ipynb and the page NAME.html, which needs no network. An input is never
overwritten: NAME.ipynb gives NAME.executed.ipynb and NAME.executed.html.
A cell that throws, kills the kernel or takes too long is named and ends its notebook.
The outputs up to there are still written.

--out DIR          write the results to DIR, with an index.html, and not beside the notebooks
--jobs N           run N notebooks at a time (default 1)
--timeout SECONDS  the time that one cell may take (default ${DEFAULT_TIMEOUT})
--live             keep the data to zoom in on with each figure of the .ipynb, and not only its picture
--paper-size       set LIEFLOW_PAPER_SIZE=1, at which Lieflow's notebooks run at their papers' sizes,
                   and let a cell take any time unless --timeout is given`,

  run(args) {
    const { options, operands } = readArguments(args, BATCH_OPTIONS, Infinity);
    if (operands.length === 0) throw new UsageError("Cannot run: name at least one .ts or .ipynb notebook");
    return runBatch(operands, options);
  },
};
