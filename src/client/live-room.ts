import { MayflyError } from "../protocol/errors.ts";
import type { RoomEvent } from "../protocol/events.ts";
import type { MessagePage, Presence } from "../protocol/model.ts";
import { backOff } from "./api.ts";
import { Connection, type ConnectionOptions } from "./connection.ts";
import type { ClientEvent } from "./content.ts";
import { prepareDelivery } from "./delivery.ts";
import { watchDevice } from "./device.ts";
import { Outbox } from "./outbox.ts";
import { Pause } from "./pause.ts";
import { type LoadedRoom, loadRoom, type Session } from "./session.ts";
import { changeFor, type EndReason, erased, insert, type RoomSnapshot } from "./snapshot.ts";

/** How long a member shows as typing after they last said so. */
export const TYPING_MS = 10_000;

/** Keeps a room's snapshot true: applies its events in order, follows the server's clock, and ends. */
export class LiveRoom {
  snapshot: RoomSnapshot;
  readonly connection: Connection;
  readonly outbox: Outbox;
  readonly watchers = new Set<() => void>();
  readonly listeners = new Set<(event: ClientEvent) => void>();
  readonly #session: Session;
  readonly #typingUntil = new Map<string, number>();
  /** Kept apart, because a stream tells who is present before it replays who has joined. */
  #presence: Record<string, Presence> = {};
  #queue: Promise<unknown> = Promise.resolve();
  #clockOffset: number;
  #loadedSeq: number;
  #syncing = false;
  #unwatch?: () => void;

  constructor(session: Session, loaded: LoadedRoom, options: ConnectionOptions) {
    this.#session = session;
    this.#clockOffset = loaded.clockOffset;
    this.#loadedSeq = loaded.lastSeq;
    this.snapshot = { ...loaded.view, outbox: [], typing: [], connection: "idle" };
    session.api.onRefusal = ({ code }) => {
      if (code === "unauthorized") this.end("removed");
      if (code === "room-not-found") this.end(this.timeLeft() < 1_000 ? "expired" : "destroyed");
    };
    this.connection = new Connection(session.api, loaded.lastSeq, options, {
      onEvent: (event) => {
        if (event.type === "ready") this.#clockOffset = event.now - Date.now();
        this.#inTurn(() => this.#apply(event));
      },
      onChange: (transport) => {
        this.#update({ connection: transport ? "open" : "reconnecting", transport });
        if (transport) this.outbox.wake();
      },
    });
    this.outbox = new Outbox({
      entries: () => this.snapshot.outbox,
      prepare: (outgoing) =>
        prepareDelivery(session, this.snapshot.server, outgoing, (body) => this.connection.send(body)),
      update: (outbox, delivered) => {
        const { messages } = this.snapshot;
        this.#update({ outbox, messages: delivered ? insert(messages, delivered) : messages });
      },
    });
  }

  connect(): void {
    if (this.snapshot.connection !== "idle") return;
    this.#update({ connection: "connecting" });
    this.#unwatch = watchDevice({
      onTick: () => this.#tick(),
      onClockJump: () => this.#syncClock(),
      onOffline: () => this.connection.drop(),
      onWake: () => {
        this.connection.wake();
        this.outbox.wake();
      },
    });
    this.connection.run();
  }

  now(): number {
    return Date.now() + this.#clockOffset;
  }

  timeLeft(): number {
    return Math.max(0, this.snapshot.room.expiresAt - this.now());
  }

  /** In turn with events, or a message deleted while its page was on the way would show again. */
  loadOlder(limit: number): Promise<void> {
    return this.#inTurn(async () => {
      const { api, content } = this.#session;
      const [oldest] = this.snapshot.messages;
      if (!oldest || !this.snapshot.hasOlder) return;
      const page = await api.json<MessagePage>("GET", `/messages?limit=${limit}&before=${oldest.seq}`);
      const older = await content.openMessages(page.messages);
      this.#update({ messages: [...older, ...this.snapshot.messages], hasOlder: page.hasMore });
    });
  }

  end(ended: EndReason): void {
    if (this.snapshot.ended) return;
    this.#unwatch?.();
    this.connection.stop();
    const gone = ended === "expired" || ended === "destroyed";
    this.outbox.stop(
      new MayflyError(gone ? "room-not-found" : "unauthorized", `No longer in the room: ${ended}.`),
    );
    const wiped = ended === "closed" ? {} : erased(this.snapshot);
    this.#update({ ...wiped, connection: "closed", transport: undefined, ended });
    // Also when this client learned it some other way than from the stream.
    if (gone) notify(this.listeners, { type: "room.closed", reason: ended });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => "whoever asked for the work hears of it");
    return done;
  }

  async #apply(sealed: RoomEvent): Promise<void> {
    if (sealed.type === "room.closed") return this.end(sealed.reason);
    const event = await this.#session.content.openEvent(sealed);
    if (event.type === "reset" || event.type === "blocked") await this.#reload();
    if (this.snapshot.ended) return;
    if (event.type === "ready") this.#presence = { ...event.presence };
    if (event.type === "presence") this.#presence[event.memberId] = event.status;
    if (event.type === "typing") this.#typingUntil.set(event.memberId, Date.now() + TYPING_MS);
    if (!("seq" in event) || event.seq > this.#loadedSeq)
      this.#update(changeFor(this.snapshot, event, this.#presence));
    notify(this.listeners, event);
    if (event.type === "member.left" && event.memberId === this.#session.memberId) this.end(event.reason);
  }

  async #reload(): Promise<void> {
    for (let failures = 0; !this.snapshot.ended; failures++) {
      try {
        const { view, lastSeq } = await loadRoom(this.#session);
        this.#loadedSeq = lastSeq;
        return this.#update(view);
      } catch {
        await new Pause().wait(backOff(failures));
      }
    }
  }

  #tick(): void {
    const typing = this.snapshot.typing.filter((id) => (this.#typingUntil.get(id) ?? 0) > Date.now());
    if (typing.length < this.snapshot.typing.length) this.#update({ typing });
    if (this.timeLeft() === 0) this.#syncClock();
  }

  /** The server has the last word on the deadline. If it cannot be reached, the deadline stands. */
  async #syncClock(): Promise<void> {
    if (this.#syncing) return;
    this.#syncing = true;
    try {
      const { api } = this.#session;
      const { now, expiresAt } = await api.json<{ now: number; expiresAt: number }>(
        "GET",
        "/ttl",
        undefined,
        3_000,
      );
      this.#clockOffset = now - Date.now();
      this.#update({ room: { ...this.snapshot.room, expiresAt } });
    } catch {
      if (this.timeLeft() === 0) this.end("expired");
    }
    this.#syncing = false;
  }

  #update(change: Partial<RoomSnapshot>): void {
    if (this.snapshot.ended) return;
    this.snapshot = { ...this.snapshot, ...change };
    notify(this.watchers, undefined);
  }
}

/** A listener that throws is reported as any uncaught error is, and the others still run. */
function notify<T>(listeners: Set<(value: T) => void>, value: T): void {
  for (const listener of [...listeners]) {
    try {
      listener(value);
    } catch (error) {
      queueMicrotask(() => {
        throw error;
      });
    }
  }
}
