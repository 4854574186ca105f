import { StoreUnavailable } from "../store.ts";
import { ErrorReply, type RedisConnection, TIMEOUT_MS } from "./connection.ts";

const RETRY_AFTER_MS = [20, 100, 300];
const PROBE_EVERY_MS = 100;
const PROBE_WAIT_MS = 300;
const NO_ANSWER = "the store does not answer";

type StoreRequest<T> = (retried: boolean) => Promise<T>;

/**
 * Bounds the time that a request may take, retries it when it got no answer, and fails fast during an
 * outage. It holds no promise or timer between calls, so that a Worker's requests can share one.
 */
export class Breaker {
  #down = false;
  #nextProbeAt = 0;

  call<T>(connection: RedisConnection, request: StoreRequest<T>): Promise<T> {
    return this.#down ? this.#probe(connection).then(() => this.#persist(request)) : this.#persist(request);
  }

  /** One promise for all attempts: on a busy instance, what waits for the store is most of the garbage. */
  #persist<T>(request: StoreRequest<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUpAt = Date.now() + TIMEOUT_MS;
      let failures = 0;
      const succeed = (answer: T): void => {
        clearTimeout(timer);
        resolve(answer);
      };
      const fail = (error: unknown): void => {
        // The timer answers for this one. By now the store may be back, and must not be marked as down.
        if (Date.now() >= giveUpAt) return;
        const wait = RETRY_AFTER_MS[failures++] ?? TIMEOUT_MS;
        if (error instanceof ErrorReply || Date.now() + wait >= giveUpAt) giveUp(error);
        else setTimeout(() => request(true).then(succeed, fail), wait);
      };
      const giveUp = (error?: unknown): void => {
        clearTimeout(timer);
        // A store that is full or over quota says so at once, and may still read and delete.
        if (!(error instanceof ErrorReply)) this.#down = true;
        reject(new StoreUnavailable(error instanceof ErrorReply ? error.message : NO_ANSWER));
      };
      const timer = setTimeout(giveUp, TIMEOUT_MS);
      request(false).then(succeed, fail);
    });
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

function within<T>(ms: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, ms);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
