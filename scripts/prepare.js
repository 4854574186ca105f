// npm runs this after an install in this folder, before packing, and when installing from a git URL.
import "./setup/node-version.js";
import { relative } from "node:path";
import { setUp } from "./setup/index.js";
import { hasEveryPackage, markInstalled } from "./setup/install.js";
import { root, say } from "./setup/shell.js";

const { MAYFLY_INSTALLING, npm_command, npm_config_local_prefix = root } = process.env;

// Another of these scripts started the install, and builds afterwards if it needs to.
if (MAYFLY_INSTALLING) process.exit(0);

if (["install", "ci"].includes(npm_command) && relative(root, npm_config_local_prefix) === "") {
  if (!hasEveryPackage()) {
    say("Not building, because the development packages were left out.");
    process.exit(0);
  }
  markInstalled();
}
setUp();
