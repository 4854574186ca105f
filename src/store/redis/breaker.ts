import { StoreUnavailable } from "../store.ts";
import { ErrorReply, type RedisConnection, TIMEOUT_MS } from "./connection.ts";

const RETRY_AFTER_MS = [20, 100, 300];
const PROBE_EVERY_MS = 100;
const PROBE_WAIT_MS = 300;
const NO_ANSWER = "the store does not answer";

/**
 * Bounds the time that a request may take, retries it when it got no answer, and fails fast during an
 * outage. It holds no promise or timer between calls, so that a Worker's requests can share one.
 */
export class Breaker {
  #down = false;
  #nextProbeAt = 0;

  async call<T>(connection: RedisConnection, request: (retried: boolean) => Promise<T>): Promise<T> {
    if (this.#down) await this.#probe(connection);
    try {
      return await within(TIMEOUT_MS, withRetries(request));
    } catch (error) {
      // A store that is full or over quota says so at once, and may still read and delete.
      if (error instanceof ErrorReply) throw new StoreUnavailable(error.message);
      this.#down = true;
      throw new StoreUnavailable(NO_ANSWER);
    }
  }

  async #probe(connection: RedisConnection): Promise<void> {
    if (Date.now() >= this.#nextProbeAt) {
      this.#nextProbeAt = Date.now() + PROBE_WAIT_MS + PROBE_EVERY_MS;
      // A slow answer is too late for this request, and still ends the outage for the next.
      const answered = connection.ping().then(
        () => (this.#down = false),
        (error) => (this.#down &&= !(error instanceof ErrorReply)),
      );
      await within(PROBE_WAIT_MS, answered).catch(() => "still down");
      this.#nextProbeAt = Date.now() + PROBE_EVERY_MS;
    }
    if (this.#down) throw new StoreUnavailable(NO_ANSWER);
  }
}

async function withRetries<T>(request: (retried: boolean) => Promise<T>): Promise<T> {
  const giveUpAt = Date.now() + TIMEOUT_MS;
  for (let failures = 0; ; failures++) {
    try {
      return await request(failures > 0);
    } catch (error) {
      const wait = RETRY_AFTER_MS[failures];
      if (error instanceof ErrorReply || wait === undefined || Date.now() + wait >= giveUpAt) throw error;
      await new Promise((resolve) => setTimeout(resolve, wait));
    }
  }
}

function within<T>(ms: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, ms);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
