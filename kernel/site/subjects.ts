/** The pages of the API reference, and the exports that each holds. */
import type { Api } from "../help/api.ts";
import { isPublic } from "../help/signatures.ts";
import { PACKAGE_NAME } from "../package.ts";

export interface Subject {
  readonly title: string;
  /** The path of its page in the site. */
  readonly page: string;
  readonly entryPoint: string;
  readonly names: string[];
}

/** The subjects of the main entry point, by the folders of `lib/` that declare them. The first takes all others. */
const FOLDERS: Record<string, string[]> = {
  "Solving": ["solve"],
  "Arrays": ["array"],
  "Formulas and terms": ["model", "formula"],
  "Ordinary and stiff equations": ["ode", "implicit"],
  "Linear equations and Lie groups": ["lie", "linalg"],
  "Mechanics": ["mechanics"],
  "Splitting and semilinear equations": ["splitting", "semilinear"],
  "Delays and stability": ["delay", "stability"],
  "Stochastic equations": ["stochastic"],
  "Random numbers and statistics": ["numeric"],
  "Waves on grids": ["grid", "quantum"],
  "Derivatives and fitting": ["sensitivity", "fitting"],
  "Sweeps, ensembles and workers": ["ensemble", "parallel_in_time"],
  "Studies of convergence": ["analysis"],
  "Your own methods and problems": ["custom"],
};

/** Each other entry point is one subject. */
const TITLES: Record<string, string> = {
  "linalg": "Linear algebra",
  "quantum": "Quantum systems",
  "control": "Quantum control",
  "plot": "Figures and tables",
  "plot/browser": "Figures in a browser",
  "io": "Files",
  "cluster": "Slurm clusters",
  "native": "Native code",
  "cli": "The command line",
};

/** The subjects in order. A name that several entry points export is described once, with the first of them. */
export function subjectsOf(api: Api, entryPoints: Record<string, string>): Subject[] {
  const library = new URL("./", entryPoints[PACKAGE_NAME]).href, mainTitles = Object.keys(FOLDERS);
  function titleOf(name: string): string {
    const folder = api.declarationsOf(name)[0].location.filename.slice(library.length).split("/")[0];
    return mainTitles.find((title) => FOLDERS[title].includes(folder)) ?? mainTitles[0];
  }
  return Object.keys(entryPoints).flatMap((entryPoint) => {
    const names = (api.namesIn(entryPoint) ?? []).sort((a, b) => a.localeCompare(b, "en"))
      .filter((name) => api.homesOf(name)[0] === entryPoint && api.declarationsOf(name).some(isPublic));
    const subject = (title: string, file: string, names: string[]) => (
      { title, page: `reference/${file.replace("/", "-")}.html`, entryPoint, names }
    );
    const path = entryPoint.slice(PACKAGE_NAME.length + 1);
    if (path) return [subject(TITLES[path] ?? path, path, names)];
    return mainTitles.map((title) =>
      subject(title, FOLDERS[title][0], names.filter((name) => titleOf(name) === title))
    );
  }).filter(({ names }) => names.length > 0);
}
