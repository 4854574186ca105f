import { createInterface } from "node:readline";
import { misuse } from "./failure.ts";

/** Reads a line from the terminal without showing it. */
function askInSecret(question: string): Promise<string> {
  // With no output, readline edits the line and echoes nothing.
  const reader = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  process.stderr.write(question);
  return new Promise<string>((resolve, reject) => {
    reader.on("line", resolve).on("close", () => reject(misuse("No password was given.")));
  }).finally(() => {
    reader.close();
    process.stderr.write("\n");
  });
}

/** Never from an argument, which every user of the machine can see. */
export async function readPassword({ confirm = false } = {}): Promise<string> {
  if (process.env.MAYFLY_PASSWORD) return process.env.MAYFLY_PASSWORD;
  if (!process.stdin.isTTY) {
    throw misuse("The room needs a password. Set MAYFLY_PASSWORD, or run this on a terminal to be asked.");
  }
  const password = await askInSecret("Room password: ");
  if (!password) throw misuse("No password was given.");
  if (confirm && password !== (await askInSecret("Once more: "))) throw misuse("The passwords differ.");
  return password;
}
