import "./node-version.js";
import { ensureBuilt } from "./build.js";
import { ensureInstalled } from "./install.js";

/** Installs and builds what is missing or stale, and is silent when nothing is. */
export function setUp() {
  ensureInstalled();
  ensureBuilt();
}
