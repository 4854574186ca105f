import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { inRoot } from "./shell.js";

/** A hash of the names and content of these files and folders. Checkouts and copies make dates useless. */
export function fingerprint(paths) {
  const hash = createHash("sha256");
  for (const file of paths.flatMap(filesUnder)) {
    const content = readFileSync(inRoot(file));
    hash.update(`${file}\0${content.length}\0`).update(content);
  }
  return hash.digest("hex");
}

export function hasStamp(name, value) {
  return existsSync(stampPath(name)) && readFileSync(stampPath(name), "utf8") === value;
}

export function writeStamp(name, value) {
  mkdirSync(inRoot("node_modules"), { recursive: true });
  // Replace the file: where node_modules was copied with hard links, a write would change every copy.
  const draft = `${stampPath(name)}.${process.pid}`;
  writeFileSync(draft, value);
  renameSync(draft, stampPath(name));
}

function stampPath(name) {
  return inRoot(`node_modules/.mayfly-${name}`);
}

function filesUnder(path) {
  if (!existsSync(inRoot(path))) return [];
  if (!statSync(inRoot(path)).isDirectory()) return [path];
  return readdirSync(inRoot(path))
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`));
}
