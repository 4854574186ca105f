import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

/** A request as received: `body` is its parsed JSON, or undefined when it has none. */
export interface UpstashRequest {
  path: string;
  body: unknown;
}

/** Picks requests: a function, or text or a pattern to find in the path or the JSON of the body. */
export type RequestMatch = string | RegExp | ((request: UpstashRequest) => boolean);

/** What the network and the service are set to do wrong. */
export class Faults {
  delayMs = 0;
  errorText: string | undefined;
  #hanging = false;
  #losses: { left: number; match?: RequestMatch } = { left: 0 };
  readonly #events = new EventEmitter().setMaxListeners(0);

  hang(hanging: boolean): void {
    this.#hanging = hanging;
    if (!hanging) this.#events.emit("released");
  }

  loseReplies(count: number, match?: RequestMatch): void {
    this.#losses = { left: count, match };
  }

  /** Resolves when a request that has just arrived may run. */
  async admit(): Promise<void> {
    if (this.delayMs > 0) await sleep(this.delayMs, undefined, { ref: false });
    if (this.#hanging) await once(this.#events, "released");
  }

  /** Whether this request's reply is to be lost. A yes uses up one loss. */
  takeLoss(request: UpstashRequest): boolean {
    if (this.#losses.left <= 0 || !matches(request, this.#losses.match)) return false;
    this.#losses.left--;
    return true;
  }
}

function matches(request: UpstashRequest, match: RequestMatch = ""): boolean {
  if (typeof match === "function") return match(request);
  const text = `${request.path} ${JSON.stringify(request.body) ?? ""}`;
  return typeof match === "string" ? text.includes(match) : text.search(match) !== -1;
}
