import { MayflyError } from "../../client/index.ts";
import { t } from "./language.ts";

/** An error in the reader's language, or in the server's words where only those name the cause. */
export function explain(error: unknown): string {
  if (!(error instanceof MayflyError)) return t.errors.unknown;
  const known: Record<string, string | undefined> = t.errors;
  return known[error.reason ?? error.code] ?? error.message;
}
