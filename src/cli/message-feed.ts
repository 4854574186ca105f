import { setTimeout as sleep } from "node:timers/promises";
import {
  type ClientEvent,
  MayflyError,
  type Message,
  type Opened,
  type RoomClient,
} from "../client/index.ts";
import { MAX_PAGE } from "../protocol/limits.ts";

export type Change = "message.created" | "message.updated" | "message.deleted";

export interface FeedListener {
  onMessage(change: Change, message: Opened<Message>): void | Promise<void>;
  /** Every other event, in its place among the messages. */
  onEvent?(event: ClientEvent): void;
}

const RETRY_MS = 1_000;

/** Reactions and pins update a message too, and are not worth printing it again. */
const versionOf = ({ deleted, editedAt }: Message): number =>
  deleted ? Number.POSITIVE_INFINITY : (editedAt ?? 0);

/** Hands on each of a room's messages once and in order, whether it comes from a page or from the stream. */
export class MessageFeed {
  readonly #room: RoomClient;
  readonly #listener: FeedListener;
  readonly #versions = new Map<string, number>();
  #lastSeq = 0;
  #queue: Promise<void> = Promise.resolve();

  constructor(room: RoomClient, listener: FeedListener) {
    this.#room = room;
    this.#listener = listener;
  }

  /** Hands on the page that came with joining. */
  async readNewest(): Promise<void> {
    for (const message of this.#room.getSnapshot().messages) await this.#created(message);
  }

  readAll(): Promise<void> {
    return this.#room.getSnapshot().hasOlder ? this.#readOn() : this.readNewest();
  }

  /** Goes on with the stream. Never resolves, and rejects if the listener does. */
  follow(): Promise<never> {
    return new Promise((_, reject) => {
      this.#room.on("*", (event) => {
        this.#queue = this.#queue.then(() => this.#take(event));
        this.#queue.catch(reject);
      });
      this.#room.connect();
    });
  }

  /** Resolves when everything that has arrived is handed on. */
  drained(): Promise<void> {
    return this.#queue;
  }

  /** Hands on what the server has by now, without waiting for the stream to bring it. */
  catchUp(): Promise<void> {
    this.#queue = this.#queue.then(() =>
      this.#readOn().catch((error) => {
        if (!this.#room.getSnapshot().ended) throw error;
      }),
    );
    return this.#queue;
  }

  async #take(event: ClientEvent): Promise<void> {
    if (event.type === "message.created") return this.#created(event.message);
    if (event.type === "reset") return this.#recover();
    if (!("message" in event)) return this.#listener.onEvent?.(event);
    const { message } = event;
    if (versionOf(message) <= (this.#versions.get(message.id) ?? Number.POSITIVE_INFINITY)) return;
    this.#versions.set(message.id, versionOf(message));
    await this.#listener.onMessage(message.deleted ? "message.deleted" : "message.updated", message);
  }

  async #created(message: Opened<Message>): Promise<void> {
    if (message.seq <= this.#lastSeq) return;
    this.#lastSeq = message.seq;
    this.#versions.set(message.id, versionOf(message));
    await this.#listener.onMessage("message.created", message);
  }

  async #readOn(): Promise<void> {
    for (let hasNewer = true; hasNewer; ) {
      const page = await this.#room.history({ after: this.#lastSeq, limit: MAX_PAGE });
      for (const message of page.messages) await this.#created(message);
      hasNewer = page.hasNewer && page.messages.length > 0;
    }
  }

  /** The stream has skipped part of the log. The messages in that part outlast it. */
  async #recover(): Promise<void> {
    while (!this.#room.getSnapshot().ended) {
      try {
        return await this.#readOn();
      } catch (error) {
        if (!(error instanceof MayflyError)) throw error;
        await sleep(RETRY_MS);
      }
    }
  }
}
