import { type Browser, chromium, type LaunchOptions } from "playwright-core";
import { findProgram } from "../../scripts/setup/find-program.js";

// These keep Chromium from calling home. Playwright adds --no-sandbox and an empty profile itself.
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Starts a headless Chromium: the one that `CHROMIUM` names, or the system's. The caller closes it. */
export async function launchBrowser(options: LaunchOptions = {}): Promise<Browser> {
  const executablePath = findProgram("CHROMIUM");
  if (!executablePath)
    throw new Error("Chromium was not found. Run `npm test`, or set CHROMIUM to its path.");
  return chromium.launch({ executablePath, ...options, args: [...FLAGS, ...(options.args ?? [])] });
}
