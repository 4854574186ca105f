import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { fail, inRoot, say, succeeds } from "./shell.js";
import { fingerprint, hasStamp, writeStamp } from "./stamps.js";

const lockFingerprint = () => fingerprint(["package-lock.json"]);

/** Installs the locked packages, unless they are there already. */
export function ensureInstalled() {
  if (hasStamp("install", lockFingerprint()) && hasEveryPackage()) return;

  say("Installing packages with npm ci.");
  // The flags overrule NODE_ENV=production and what an outer npm hands down, as in `npm pack --dry-run`.
  const flags = ["--include=dev", "--include=optional", "--no-dry-run", "--no-global", "--no-json"];
  if (!npm(["ci", ...flags, "--no-audit", "--no-fund"])) fail("npm ci failed; its reason is above.");
  markInstalled();
}

export function markInstalled() {
  writeStamp("install", lockFingerprint());
}

/** False after `npm prune --omit=dev`, for example, which leaves the stamp in place. */
export function hasEveryPackage() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(inRoot("package.json"), "utf8"));
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
    existsSync(inRoot(`node_modules/${name}`)),
  );
}

function npm(args) {
  const env = { ...process.env, MAYFLY_INSTALLING: "1" };
  const cli = env.npm_execpath ?? "";
  if (basename(cli) === "npm-cli.js") return succeeds(process.execPath, [cli, ...args], { env });
  return succeeds("npm", args, { env, shell: process.platform === "win32" });
}
