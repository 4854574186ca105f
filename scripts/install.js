import "./setup/node-version.js";
import { ensureInstalled } from "./setup/install.js";

ensureInstalled();
