import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, vi } from "vitest";

/** Runs Node until the test ends, with no setting from the machine. */
export function runNode(args, { env = {}, cwd } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { PATH: process.env.PATH, PORT: "0", ...env } });
  const exited = once(child, "close");
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  /** Waits for output that matches, and returns it. */
  const prints = (pattern) =>
    vi.waitFor(() => output.match(pattern)?.[0] ?? expect.fail(`No ${pattern} in: ${output}`), 30_000);
  return { child, exited, prints, address: () => prints(/http:\S+(?=\n)/) };
}
