// Wrangler runs this before it bundles the Worker: it fills the [assets] directory of wrangler.toml.
import { renameSync, writeFileSync } from "node:fs";
import { inRoot } from "../../scripts/setup/shell.js";
import { copyStaticFiles, STATIC_HEADERS } from "../static-files.ts";

const folder = inRoot(".wrangler/static");
copyStaticFiles(folder);

const rules = Object.entries(STATIC_HEADERS).map(([name, value]) => `  ${name}: ${value}\n`);
// Replaced in one step, because a local Worker may be starting from the same folder.
const draft = inRoot(`.wrangler/headers.${process.pid}`);
writeFileSync(draft, `/assets/*\n${rules.join("")}`);
renameSync(draft, `${folder}/_headers`);
