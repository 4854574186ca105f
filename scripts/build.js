import "./setup/node-version.js";
import { build } from "./setup/build.js";
import { ensureInstalled } from "./setup/install.js";

ensureInstalled();
build();
