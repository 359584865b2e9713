/** Writes `docs/gallery.md` from the notebooks' titles, citations and coverage. Usage: `deno task build:gallery`. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { notebookNames, readListing } from "../kernel/site/checkout.ts";
import { galleryText, rowOf } from "../kernel/site/gallery.ts";

const ROOT = fileURLToPath(new URL("../", import.meta.url));

/** The committed page. */
export const GALLERY: string = join(ROOT, "docs/gallery.md");

/** The page as the notebooks would have it. */
export async function gallery(): Promise<string> {
  const listings = await Promise.all(notebookNames(ROOT).map((name) => readListing(ROOT, name)));
  return galleryText(listings.map(rowOf));
}

if (import.meta.main) await Deno.writeTextFile(GALLERY, await gallery());
