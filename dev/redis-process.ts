import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { findProgram } from "../scripts/setup/find-program.js";

/** Runs redis-server in `dir` and resolves once it accepts connections. */
export async function spawnRedis(dir: string, args: string[]): Promise<ChildProcess> {
  const binary = findProgram("REDIS_SERVER");
  if (!binary) throw new Error("redis-server was not found. Install it, or set REDIS_SERVER to its path.");
  const redis = spawn(binary, args, { cwd: dir, stdio: ["ignore", "pipe", "pipe"] });
  redis.once("spawn", () => tieToThisProcess(redis, dir));

  return new Promise((resolve, reject) => {
    let log = "";
    const read = (chunk: Buffer) => {
      log = (log + chunk).slice(-2000);
      if (log.includes("Ready to accept connections")) resolve(redis);
    };
    redis.stdout.on("data", read);
    redis.stderr.on("data", read);
    redis.once("close", () => reject(new Error(`redis-server stopped before it was ready:\n${log}`)));
    redis.once("error", reject);
  });
}

/** Sends SIGKILL, which also ends a paused process, and waits until the process has gone. */
export async function killRedis(redis: ChildProcess): Promise<void> {
  if (redis.kill("SIGKILL")) await once(redis, "exit");
}

// An "exit" listener does not run when a signal ends this process, which is how test workers end.
// A shell that waits for our end of a pipe to close notices every kind of exit.
function tieToThisProcess(redis: ChildProcess, dir: string): void {
  const script = 'read _; kill -9 "$1"; rm -rf "$2"';
  const watchdog = spawn("/bin/sh", ["-c", script, "watchdog", String(redis.pid), dir], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  redis.once("exit", () => watchdog.kill("SIGKILL"));
}
