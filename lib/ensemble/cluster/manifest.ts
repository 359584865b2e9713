/** The file that says whose run a directory holds, and how that run is divided. */
import { writeAtomically } from "../../platform/atomic.ts";
import type { Job } from "../workers/job.ts";
import { ACTION, type Settings } from "./options.ts";
import { readSealed, sealed } from "./sealed.ts";
import { disk, ifMissing, isDeepStrictEqual, join, thisProcess } from "../../platform/system.ts";

/** Digests of the code: the user's with all that it imports, and this library's. */
export interface Fingerprint {
  readonly model: string;
  readonly library: string;
}

/** The contents of manifest.json. */
export interface Manifest extends Fingerprint {
  readonly format: typeof FORMAT;
  readonly version: number;
  /** The version of the Deno that began the run. */
  readonly deno?: string;
  /** Set once other versions than those named here were let go on with it. */
  readonly mixed?: boolean;
  /** A random name, which each shard's file repeats. */
  readonly run: string;
  /** The job, as far as it is JSON. A sweep's parameters, or else all that is missing here, have a file of their own. */
  readonly job: Partial<Job> & Pick<Job, "kind" | "module"> & { readonly sealed?: boolean };
  /** The shards of each round. */
  readonly shards: number;
  /** Where each round of work ends. Only `targetError` makes more than one. */
  readonly rounds: readonly number[];
  /** Whether `targetError` went on past a variance of zero. Directories without this field stopped there. */
  readonly awaitsVariance?: boolean;
}

/** Version 1 has no `deno`, and only jobs that name a module. */
const VERSION = 2;
const FORMAT = "lieflow-shards", MANIFEST = "manifest.json", PARAMETERS = "parameters.bin", JOB = "job.bin";

function parse(text: string): Partial<Manifest> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The manifest of a directory, if it has one. */
async function findManifest(action: string, directory: string): Promise<Manifest | undefined> {
  const path = join(directory, MANIFEST), text = await disk.readTextFile(path).catch(ifMissing);
  if (text === undefined) return undefined;
  const manifest = parse(text), refuse = (why: string) => new Error(`Cannot ${action}: ${path} ${why}`);
  if (manifest?.format === FORMAT && ![1, VERSION].includes(manifest.version!)) {
    throw refuse(`has format version ${manifest.version}, but this Lieflow reads up to ${VERSION}. Update Lieflow`);
  }
  const { format, job, shards, rounds } = manifest ?? {};
  if (
    format !== FORMAT || typeof job?.module !== "string" || !Array.isArray(rounds) ||
    ![shards, ...rounds].every(Number.isSafeInteger)
  ) {
    throw refuse("is damaged, or is not the manifest of a cluster run. Choose another directory");
  }
  return manifest as Manifest;
}

/** The manifest of a directory that must have one. */
export async function readManifest(action: string, directory: string): Promise<Manifest> {
  const manifest = await findManifest(action, directory);
  if (!manifest) throw new Error(`Cannot ${action}: ${directory} holds no cluster run, since it has no ${MANIFEST}`);
  return manifest;
}

/** The job that a directory was made for. */
export async function storedJob(action: string, directory: string, { job }: Manifest): Promise<Job> {
  const { sealed: hasFile, ...listed } = job;
  if (job.kind !== "sweep" && !hasFile) return listed as Job;
  const path = join(directory, hasFile ? JOB : PARAMETERS), stored = await readSealed<object>(path);
  if (!stored) throw new Error(`Cannot ${action}: ${path} is missing or damaged. Choose another directory`);
  return { ...listed, ...hasFile ? stored : { parameters: stored } } as Job;
}

/** Writes what of a job need not be JSON, and returns the rest. */
async function storeJob(directory: string, job: Job): Promise<Manifest["job"]> {
  if (job.kind === "sweep") {
    await writeAtomically(join(directory, PARAMETERS), sealedParameters(job.parameters));
    return { kind: job.kind, module: job.module };
  }
  const { packed, points, ...listed } = job as Job & { packed?: unknown; points?: unknown };
  if (packed === undefined && points === undefined) return listed;
  await writeAtomically(join(directory, JOB), sealed({ packed, points }));
  return { ...listed, sealed: true };
}

const KINDS = { sweep: "a sweep", points: "a sweep of a problem", ensemble: "an ensemble" };
/** The members of a job that are not shown, and what it means that one differs. */
const SEALED: Record<string, string> = {
  parameters: "other parameters",
  points: "a sweep over other points",
  packed: "a run with other formulas, values or options",
};

/** The first thing in which two jobs differ, in words. */
function difference(stored: Job, job: Job): string | undefined {
  if (stored.kind !== job.kind) return KINDS[stored.kind];
  const [old, fresh] = [stored, structuredClone(job)] as unknown as Record<string, object | undefined>[];
  const unlike = Object.keys(SEALED).find((name) => !isDeepStrictEqual(old[name], fresh[name]));
  if (unlike) return SEALED[unlike];
  const [was, is] = [old, fresh].map(({ module: _, overrides, ...rest }) =>
    new Map(Object.entries({ ...rest, ...overrides }).filter(([name]) => !(name in SEALED)))
  );
  const show = (value: unknown) => JSON.stringify(value)?.replace(/(?<=^.{60}).+/, "…") ?? "unset";
  const name = [...was.keys(), ...is.keys()].find((key) =>
    JSON.stringify(was.get(key)) !== JSON.stringify(is.get(key))
  );
  return name && `a run with ${name} ${show(was.get(name))}, but this call has ${show(is.get(name))}`;
}

async function refuseOthers(directory: string, stored: Manifest, job: Job, shards: number, code: Fingerprint) {
  const owner = stored.model !== code.model
    ? `another model (${
      stored.job.module.slice(0, 200) || "formulas"
    }, with all imports as they were when the run began)`
    : stored.shards !== shards
    ? `a run with shards ${stored.shards}, but this call has ${shards}`
    : difference(await storedJob(ACTION, directory, stored), job);
  if (!owner) return;
  throw new Error(
    `Cannot ${ACTION}: ${directory} belongs to ${owner}. Repeat the first call exactly to resume it, or choose another ` +
      "directory",
  );
}

function sealedParameters(parameters: readonly unknown[]): [string, Uint8Array] {
  try {
    return sealed(parameters);
  } catch (cause) {
    throw new TypeError(`Cannot ${ACTION}: the parameters must be plain data. ${(cause as Error).message}`, { cause });
  }
}

/** Claims a directory for a job, or checks that it is this job's, and records the round that ends at `end`. */
export async function claim(
  directory: string,
  job: Job,
  { shards, end, code }: { shards: number; end: number; code: Fingerprint },
): Promise<Manifest> {
  const stored = await findManifest(ACTION, directory);
  if (stored) await refuseOthers(directory, stored, job, shards, code);
  if (stored?.rounds.includes(end)) return stored;
  const begun: Manifest = stored ?? {
    format: FORMAT,
    version: VERSION,
    deno: thisProcess.version.deno,
    run: crypto.randomUUID(),
    job: await storeJob(directory, job),
    ...code,
    shards,
    rounds: [],
  };
  return await writeManifest(directory, { ...begun, rounds: [...begun.rounds, end], awaitsVariance: true });
}

async function writeManifest(directory: string, manifest: Manifest): Promise<Manifest> {
  await writeAtomically(join(directory, MANIFEST), JSON.stringify(manifest, null, 2) + "\n");
  return manifest;
}

/** What is said of a run to which several versions have added. */
export const MIXED = "Its shards may differ in their last bits from those of a run by one version";

/**
 * Comes before this process adds shards to a run. Another version of Deno or of Lieflow needs the user's leave. A
 * directory of version 1 does not say what made it, so it goes on with a warning.
 */
export async function checkVersions(manifest: Manifest, code: Fingerprint, settings: Settings): Promise<void> {
  const own = thisProcess.version.deno, { directory } = settings, { deno = "of an unknown version" } = manifest;
  if (deno === own && manifest.library === code.library) return;
  const other = deno === own ? "another version of Lieflow" : `Deno ${deno}, and this is Deno ${own}`;
  if (manifest.version > 1 && !settings.mixVersions) {
    throw new Error(
      `Cannot ${ACTION}: ${directory} was begun by ${other}. Results may differ in their last bits. Go on with that ` +
        "version, or give `mixVersions: true`, or choose another directory",
    );
  }
  if (!settings.mixVersions) console.warn(`${directory} was begun by ${other}. ${MIXED}`);
  if (!manifest.mixed) await writeManifest(directory, { ...manifest, mixed: true });
}
