import type { Dialect } from "./scripts/index.ts";

export interface ChannelListener {
  onMessage(payload: string): void;
  onLost(): void;
}

/**
 * A way to reach Redis, making one attempt at each request. It rejects with `ErrorReply` when Redis
 * answered with an error, and with anything else when there was no answer.
 */
export interface RedisConnection {
  readonly dialect: Dialect;
  evalsha(sha: string, keys: string[], args: string[]): Promise<string>;
  eval(source: string, keys: string[], args: string[]): Promise<string>;
  subscribe(channel: string, listener: ChannelListener): Promise<() => void>;
  /** Starts and ends with the cursor "0". */
  scan(pattern: string, count: number, cursor: string): Promise<{ keys: string[]; cursor: string }>;
  ping(): Promise<unknown>;
  metered(onRequest: () => void): RedisConnection;
  close(): Promise<void>;
}

/** How long a request may take with its retries, so that a caller has a 503 within five seconds. */
export const TIMEOUT_MS = 3_500;

const DIAGNOSES: [RegExp, string][] = [
  [/NOSCRIPT/, "script not loaded"],
  [/WRONGPASS|NOAUTH|NOPERM|Unauthorized/i, "the store refused its token or password"],
  [/OOM|capacity quota/, "the store is full"],
  [/max .*limit exceeded/, "the store is over its quota"],
  [/max .*exceeded/, "a request is over the store's limits"],
  [/MOVED|CROSSSLOT/, "the store is a cluster: set REDIS_CLUSTER=1"],
  [/LOADING|CLUSTERDOWN|TRYAGAIN|READONLY|BUSY|MISCONF/, "the store is not ready for writes"],
];

/** Keeps the kind of an error and drops its text, which can quote the command and so a message. */
export class ErrorReply extends Error {
  readonly scriptMissing: boolean;

  constructor(text: string) {
    super(DIAGNOSES.find(([pattern]) => pattern.test(text))?.[1] ?? "the store refused a command");
    this.scriptMissing = text.includes("NOSCRIPT");
  }
}
