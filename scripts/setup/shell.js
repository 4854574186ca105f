import { spawn, spawnSync } from "node:child_process";
import { constants } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const firstParent = process.ppid;

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const inRoot = (path) => join(root, path);

// Set-up writes only to stderr: stdout belongs to what follows, such as `npm pack --json`.
export const say = (text) => console.error(`mayfly: ${text}`);

export function fail(text) {
  say(text);
  process.exit(1);
}

/** Runs one step of the set-up and tells whether it succeeded. */
export function succeeds(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options });
  if (error) say(`Cannot run ${command}: ${error.message}`);
  return status === 0;
}

/** Runs Node as if it were this process: the same terminal, signals and exit code. */
export function handOverToNode(args, env = {}) {
  const child = spawn(process.execPath, args, {
    cwd: root,
    stdio: "inherit",
    env: { ...process.env, ...env },
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
  stopWithNpm();
}

/** npm passes SIGTERM to the shell that it put between us, and Debian's dies of it without passing it on. */
export function stopWithNpm() {
  if (!process.env.npm_lifecycle_event) return;
  const watch = setInterval(() => {
    if (process.ppid === firstParent) return;
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }, 200).unref();
}
