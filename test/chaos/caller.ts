import { setTimeout as sleep } from "node:timers/promises";
import type { NodeServer } from "../../dev/node-process.ts";
import type { Dice } from "./dice.ts";

export const RETRY_MS = 100;

/** Reaches the instances as through a load balancer with no affinity. `signal` ends the run. */
export class Caller {
  readonly dice: Dice;
  readonly signal: AbortSignal;
  readonly #instances: NodeServer[];

  constructor(instances: NodeServer[], dice: Dice, signal: AbortSignal) {
    this.#instances = instances;
    this.dice = dice;
    this.signal = signal;
  }

  for(actor: string): Caller {
    return new Caller(this.#instances, this.dice.for(actor), this.signal);
  }

  url(path: string): string {
    return `${this.dice.pick(this.#instances).url}/api/rooms${path}`;
  }

  /** One try. Nothing comes back if the instance or its store was away. */
  async attempt(method: string, path: string, token?: string, body?: object) {
    const headers = token ? { authorization: `Bearer ${token}` } : undefined;
    const answer = await fetch(this.url(path), { method, headers, body: JSON.stringify(body) })
      .then(async (response) => ({ status: response.status, text: await response.text() }))
      .catch(() => undefined);
    return answer && answer.status !== 503 ? JSON.parse(answer.text || "{}") : undefined;
  }

  async untilAnswered<T>(attempt: () => Promise<T | undefined>): Promise<T> {
    for (;;) {
      this.signal.throwIfAborted();
      const answer = await attempt();
      if (answer) return answer;
      await sleep(RETRY_MS);
    }
  }

  call(method: string, path: string, token?: string, body?: object) {
    return this.untilAnswered(() => this.attempt(method, path, token, body));
  }
}
