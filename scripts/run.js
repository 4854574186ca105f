import "./setup/node-version.js";
import { setUp } from "./setup/index.js";
import { fail, handOverToNode } from "./setup/shell.js";

const args = process.argv.slice(2);
if (args.length === 0) fail("Usage: node scripts/run.js [NODE_FLAGS] FILE.ts [ARGUMENTS]");

setUp();
handOverToNode(["--import", "tsx", ...args]);
