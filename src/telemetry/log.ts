export const LOG_LEVELS = ["info", "warn", "error", "off"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** One line of the log. No entry holds a token, a key, a room id, an address or anything a member wrote. */
export interface LogEntry {
  time: string;
  level: Exclude<LogLevel, "off">;
  event: string;
  [field: string]: string | number | undefined;
}

export type Log = (
  level: LogEntry["level"],
  event: string,
  fields?: Record<string, LogEntry[string]>,
) => void;

function print(entry: LogEntry): void {
  console.log(JSON.stringify(entry));
}

export function createLog(threshold: LogLevel, write: (entry: LogEntry) => void = print): Log {
  return (level, event, fields) => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(threshold)) return;
    write({ time: new Date().toISOString(), level, event, ...fields });
  };
}

/** Where an unexpected error came from, without its message, which can quote what a member sent. */
export function traceOf(error: unknown): { error: string; stack?: string } {
  if (!(error instanceof Error)) return { error: typeof error };
  const frames = error.stack?.replace(error.message, "").match(/^\s+at .*/gm);
  return { error: error.name, stack: frames?.map((frame) => frame.trim()).join(" < ") };
}
