import { copyFileSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { inRoot } from "../scripts/setup/shell.js";
import { SAFE_HEADERS } from "../src/http/guards.ts";

/** What the handler would have answered with, for a platform that serves the files in its place. */
export const STATIC_HEADERS = { ...SAFE_HEADERS, "cache-control": "public, max-age=31536000, immutable" };

/**
 * Makes `folder`/assets a copy of the web app's hashed files. The page is left to the handler, which fills
 * it in. A file that is there already is left alone, since its name is its content and it may be in use.
 */
export function copyStaticFiles(folder: string): void {
  const [from, to] = [inRoot("dist/web/assets"), join(folder, "assets")];
  mkdirSync(to, { recursive: true });
  const [wanted, present] = [readdirSync(from), readdirSync(to)];
  for (const name of present) if (!wanted.includes(name)) rmSync(join(to, name), { force: true });
  for (const name of wanted) if (!present.includes(name)) copyFileSync(join(from, name), join(to, name));
}
