import type { ServerResponse } from "node:http";
import type { Redis } from "ioredis";

type Stream = { response: ServerResponse; delivers: boolean };

/** The open `/subscribe` streams. They share one Redis connection, so PUBLISH counts them as one receiver. */
export class Subscriptions {
  /** How many of the next published messages reach no stream. */
  messagesToDrop = 0;
  readonly #redis: Redis;
  readonly #channels = new Map<string, Set<Stream>>();

  constructor(redis: Redis) {
    this.#redis = redis;
    redis.on("message", (channel: string, payload: string) => this.#deliver(channel, payload));
    redis.on("close", () => this.endAll());
  }

  async open(channel: string, response: ServerResponse): Promise<void> {
    if (response.destroyed) return;
    const stream = { response, delivers: false };
    this.#channels.set(channel, (this.#channels.get(channel) ?? new Set<Stream>()).add(stream));
    response.once("close", () => this.#forget(channel, stream));

    await this.#redis.subscribe(channel);
    response.writeHead(200, { "content-type": "text/event-stream", "cache-control": "no-cache" });
    response.write(`data: subscribe,${channel},1\n\n`);
    stream.delivers = true;
  }

  count(): number {
    return this.#confirmed().length;
  }

  endAll(): void {
    for (const stream of this.#confirmed()) {
      stream.delivers = false;
      stream.response.end();
    }
  }

  silenceAll(): void {
    for (const stream of this.#confirmed()) stream.delivers = false;
  }

  #confirmed(): Stream[] {
    return [...this.#channels.values()]
      .flatMap((streams) => [...streams])
      .filter(({ response }) => response.headersSent && !response.writableEnded);
  }

  #deliver(channel: string, payload: string): void {
    if (this.messagesToDrop > 0) {
      this.messagesToDrop--;
      return;
    }
    const frame = `data: message,${channel},${payload}\n\n`;
    for (const { response, delivers } of this.#channels.get(channel) ?? []) {
      if (delivers) response.write(frame);
    }
  }

  #forget(channel: string, stream: Stream): void {
    const streams = this.#channels.get(channel);
    streams?.delete(stream);
    if (streams?.size !== 0) return;
    this.#channels.delete(channel);
    // This fails only on a lost connection, which has no subscriptions left.
    this.#redis.unsubscribe(channel).catch(() => {});
  }
}
