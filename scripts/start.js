import "./setup/node-version.js";
import { pathToFileURL } from "node:url";
import { BIN } from "./setup/build.js";
import { setUp } from "./setup/index.js";
import { stopWithNpm } from "./setup/shell.js";

setUp();
stopWithNpm();

// The server runs in this process, so that signals reach it directly.
process.argv.splice(1, 1, BIN, "serve");
await import(pathToFileURL(BIN).href);
