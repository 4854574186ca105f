import { styleText } from "node:util";
import { EXIT, systemCode } from "./failure.ts";

export type Style = Parameters<typeof styleText>[0];

/** Writes a result to standard output. A reader that has had enough, such as `head`, ends the command. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`, (error) => {
    if (!error) return;
    if (systemCode(error) === "EPIPE") process.exit(EXIT.done);
    console.error(`mayfly: The output cannot be written (${systemCode(error)}).`);
    process.exit(EXIT.failed);
  });
}

/** Tells the person something, apart from the results. */
export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function isTerminal(stream: { isTTY?: boolean }): boolean {
  return Boolean(stream.isTTY) && process.env.TERM !== "dumb";
}

export function paint(style: Style, text: string): string {
  return isTerminal(process.stdout) && !process.env.NO_COLOR ? styleText(style, text) : text;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const [amount, unit] = bytes < 1024 ** 2 ? [bytes / 1024, "KiB"] : [bytes / 1024 ** 2, "MiB"];
  return `${Number(amount.toFixed(1))} ${unit}`;
}

/** Shows a bar on a terminal for as long as `work` runs. `work` reports from 0 to 1. */
export async function withProgress<T>(
  label: string,
  work: (report: (progress: number) => void) => Promise<T>,
): Promise<T> {
  if (!isTerminal(process.stderr)) return work(() => {});
  const show = (text: string): void => void process.stderr.write(`\r${text}\x1b[K`);
  const report = (progress: number): void =>
    show(`${label} [${"#".repeat(progress * 20).padEnd(20)}] ${Math.round(progress * 100)}%`);
  report(0);
  return work(report).finally(() => show(""));
}
