import "./setup/node-version.js";
import { PROGRAM_SETTINGS } from "./setup/find-program.js";
import { setUp } from "./setup/index.js";
import { handOverToNode, inRoot } from "./setup/shell.js";
import { ensurePrograms } from "./setup/system-programs.js";

const programs = ensurePrograms(PROGRAM_SETTINGS);
setUp();
handOverToNode([inRoot("node_modules/vitest/vitest.mjs"), "run", ...process.argv.slice(2)], {
  ...programs,
  NODE_ENV: "test",
});
