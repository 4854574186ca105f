import type { InputOf, Operation, ResultOf } from "../operations.ts";
import type { RoomRecord, StoredEvent } from "../records.ts";
import type { Rules } from "../rules.ts";
import { type Call, type Outcome, type Store, StoreUnavailable, type Subscriber } from "../store.ts";
import { files } from "./files.ts";
import { history } from "./history.ts";
import { invites } from "./invites.ts";
import { members } from "./members.ts";
import { MemoryRoom } from "./memory-room.ts";
import { messages } from "./messages.ts";
import { rooms } from "./rooms.ts";
import { signals } from "./signals.ts";
import { type Handlers, Refused, refuse, Step } from "./step.ts";
import { streams } from "./streams.ts";

type OnRoom = Exclude<Operation, "createRoom">;

const HANDLERS: Handlers<OnRoom> = {
  ...rooms,
  ...members,
  ...invites,
  ...messages,
  ...history,
  ...files,
  ...signals,
  ...streams,
};

/** A full store refuses these, and still reads and deletes. */
const GROWING = new Set<Operation>([
  "createRoom",
  "join",
  "createInvite",
  "send",
  "editMessage",
  "react",
  "startUpload",
  "setState",
]);

const SWEEP_MS = 1_000;

/** Keeps rooms in this process. No answer can be lost here, so nothing is ever retried. */
export class MemoryStore implements Store {
  readonly #rules: Rules;
  readonly #maxBytes: number;
  readonly #rooms = new Map<string, MemoryRoom>();
  readonly #buckets = new Map<string, { count: number; resetAt: number }>();
  readonly #subscribers = new Map<string, Set<Subscriber>>();
  #bytes = 0;
  #sweeper?: ReturnType<typeof setInterval>;

  constructor(rules: Rules, maxBytes: number) {
    this.#rules = rules;
    this.#maxBytes = maxBytes;
  }

  /** An estimate of the heap that all rooms take. */
  get bytes(): number {
    return this.#bytes;
  }

  async run<K extends Operation>(operation: K, call: Call, input: InputOf<K>): Promise<Outcome<K>> {
    if (this.#bytes >= this.#maxBytes && GROWING.has(operation)) {
      throw new StoreUnavailable("the memory store is full: raise MEMORY_MAX_BYTES, or set REDIS_URL");
    }
    try {
      if (call.bucket) this.#limitAddress(operation === "createRoom" ? "create" : "join", call);
      if (operation !== "createRoom") return this.#runOnRoom(operation as K & OnRoom, call, input as never);
      this.#create(call.roomId, (input as InputOf<"createRoom">).room);
      return { result: {} as ResultOf<K> };
    } catch (error) {
      if (error instanceof Refused) return error.outcome;
      throw error;
    }
  }

  async subscribe(roomId: string, subscriber: Subscriber): Promise<() => void> {
    const subscribers = this.#subscribers.get(roomId) ?? new Set();
    this.#subscribers.set(roomId, subscribers.add(subscriber));
    return () => {
      if (subscribers.delete(subscriber) && subscribers.size === 0) this.#subscribers.delete(roomId);
    };
  }

  async scan(limit: number, cursor = ""): Promise<{ roomIds: string[]; cursor?: string }> {
    const rest = [...this.#rooms.keys()].filter((roomId) => roomId > cursor).sort();
    return { roomIds: rest.slice(0, limit), cursor: rest.length > limit ? rest[limit - 1] : undefined };
  }

  async ping(): Promise<void> {}

  metered(): Store {
    return this;
  }

  async close(): Promise<void> {
    this.#sweep(Number.POSITIVE_INFINITY);
  }

  #create(roomId: string, record: RoomRecord): void {
    const room = new MemoryRoom(record);
    this.#rooms.set(roomId, room);
    this.#bytes += room.footprint;
    this.#keepSweeping();
  }

  #runOnRoom<K extends OnRoom>(operation: K, call: Call, input: InputOf<K>): Outcome<K> {
    const room = this.#rooms.get(call.roomId) ?? refuse("room-not-found");
    if (call.now >= room.record.expiresAt) {
      this.#remove(call.roomId, room);
      refuse("room-not-found");
    }
    const step = new Step(room, this.#rules, call);
    const footprint = room.footprint;
    try {
      const result = HANDLERS[operation](step, input);
      step.commit();
      this.#publish(call.roomId, step.events);
      const blocked = step.seat?.blocked;
      const events = call.reportId && room.record.archived ? step.events : undefined;
      return { result, loggedSeq: step.loggedSeq, blocked: blocked?.length ? blocked : undefined, events };
    } finally {
      this.#bytes += room.footprint - footprint;
      if (step.destroyed) this.#remove(call.roomId, room);
    }
  }

  /** After the operation has ended, since a subscriber may start another. */
  #publish(roomId: string, events: StoredEvent[]): void {
    if (events.length === 0) return;
    queueMicrotask(() => {
      for (const event of events) {
        for (const subscriber of this.#subscribers.get(roomId) ?? []) subscriber.onEvent(event);
      }
    });
  }

  #limitAddress(kind: "create" | "join", { bucket, now }: Call): void {
    const { rates, addressWindowMs } = this.#rules;
    if (!rates) return;
    const key = `${kind}:${bucket}`;
    const old = this.#buckets.get(key);
    const window = old && now < old.resetAt ? old : { count: 0, resetAt: now + addressWindowMs };
    this.#buckets.set(key, window);
    this.#keepSweeping();
    if (++window.count > rates[kind]) refuse("rate-limited", window.resetAt, rates[kind]);
  }

  #remove(roomId: string, room: MemoryRoom): void {
    this.#rooms.delete(roomId);
    this.#bytes -= room.footprint;
  }

  #keepSweeping(): void {
    this.#sweeper ??= setInterval(() => this.#sweep(Date.now()), SWEEP_MS).unref();
  }

  #sweep(now: number): void {
    for (const [roomId, room] of this.#rooms) if (now >= room.record.expiresAt) this.#remove(roomId, room);
    for (const [key, { resetAt }] of this.#buckets) if (now >= resetAt) this.#buckets.delete(key);
    if (this.#rooms.size + this.#buckets.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }
}
