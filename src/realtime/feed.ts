import { MayflyError } from "../protocol/errors.ts";
import { type CloseReason, HEARTBEAT_MS } from "../protocol/events.ts";
import { type Caller, perform } from "../rooms/service.ts";
import { viewEvent } from "../rooms/views.ts";
import type { ResultOf } from "../store/operations.ts";
import type { StoredEvent, StoredLoggedEvent } from "../store/records.ts";
import { RENEW_MS } from "../store/rules.ts";
import { Follower, type LogReader } from "./follower.ts";
import { Frame } from "./frame.ts";
import { Roster } from "./roster.ts";
import type { Stream } from "./stream.ts";

/** How long an event that is known to be in the log may take to arrive, before the subscription is suspect. */
const OVERDUE_MS = 700;
const MAX_RETRY_MS = 2_000;

const PING = Frame.of({ type: "ping" });

/**
 * One room's events, in order and without gaps, for all of this instance's streams in it. Pub/sub is the
 * fast path and the log is the truth: a feed syncs with the store when it has subscribed, once a minute to
 * renew its streams' leases, and at the deadline.
 */
export class Feed implements LogReader {
  readonly streams = new Set<Stream>();
  readonly roster = new Roster((memberId, status) => this.#fanOut({ type: "presence", memberId, status }));
  expiresAt: number;
  readonly #room: Caller;
  readonly #follower: Follower;
  readonly #onClose: () => void;
  /** Each room has its own pace: pinging all the streams that came back after a restart at once would stall. */
  readonly #heartbeat = setInterval(() => this.#ping(), HEARTBEAT_MS - Math.floor(Math.random() * 5_000));
  #unsubscribe?: () => void;
  #syncing?: Promise<void>;
  #timer?: ReturnType<typeof setTimeout>;
  #overdue?: ReturnType<typeof setTimeout>;
  #expected = 0;
  #failures = 0;
  #failedAt = 0;
  #closed = false;

  constructor(room: Caller, lastSeq: number, expiresAt: number, onClose: () => void) {
    this.#room = room;
    this.#follower = new Follower(lastSeq, this);
    this.#onClose = onClose;
    this.expiresAt = expiresAt;
  }

  get seq(): number {
    return this.#follower.seq;
  }

  get #subscribed(): boolean {
    return this.#unsubscribe !== undefined;
  }

  /** Resolves once the subscription is live. */
  async live(): Promise<void> {
    await (this.#subscribed ? this.#syncing : this.#sync());
  }

  remove(stream: Stream): void {
    this.streams.delete(stream);
    if (this.streams.size > 0 || this.#closed) return;
    this.#closed = true;
    this.#follower.stop();
    this.#dropSubscription();
    this.roster.close();
    clearInterval(this.#heartbeat);
    clearTimeout(this.#timer);
    clearTimeout(this.#overdue);
    this.#onClose();
  }

  /** The log has reached `seq`. If that does not arrive soon, the subscription has died in silence. */
  expect(seq: number): void {
    this.#expected = Math.max(this.#expected, seq);
    if (this.seq >= seq || this.#overdue) return;
    this.#overdue = setTimeout(() => {
      const latest = this.#expected;
      this.#overdue = undefined;
      this.#expected = 0;
      if (this.seq < seq) this.#recover();
      else this.expect(latest);
    }, OVERDUE_MS);
  }

  handOverAll(): void {
    for (const stream of [...this.streams]) stream.handOver();
  }

  /** Ends every stream if `error` says that the room is gone. */
  closesOn(error: unknown): boolean {
    if (!(error instanceof MayflyError && error.code === "room-not-found")) return false;
    this.#close(Date.now() >= this.expiresAt ? "expired" : "destroyed");
    return true;
  }

  async readLog(after: number): Promise<ResultOf<"replay">> {
    this.#room.service.metrics.repairs++;
    return (await perform(this.#room, "replay", { after })).result;
  }

  onReplayed(event: StoredLoggedEvent): void {
    if (event.type === "member.left") this.roster.forget(event.memberId);
    // The timer is left as it is. If it fires at the old deadline, it only renews the leases early.
    if (event.type === "room.updated") this.expiresAt = Math.max(this.expiresAt, event.room.expiresAt);
    this.#fanOut(event);
  }

  /** What was missed may have been a member's removal, so every stream has to show its token again. */
  onOutside(): void {
    this.handOverAll();
  }

  onReadError(error: unknown): void {
    if (!this.closesOn(error)) this.#recover();
  }

  #receive(event: StoredEvent): void {
    if ("seq" in event) {
      if (this.#follower.accepts(event.seq)) this.onReplayed(event);
    } else if (event.type === "room.closed") this.#close(event.reason);
    else if (event.type === "presence") this.roster.hear(event.memberId, event.status);
    else this.#fanOut(event);
  }

  #fanOut(event: StoredEvent): void {
    const frame =
      event.type === "plain"
        ? Frame.created(event.seq, event.json)
        : Frame.of(viewEvent(this.#room.roomId, event));
    for (const stream of this.streams) stream.offer(event, frame);
  }

  #ping(): void {
    for (const stream of this.streams) stream.send(PING);
  }

  #close(reason: CloseReason): void {
    const frame = Frame.of({ type: "room.closed", reason });
    for (const stream of [...this.streams]) stream.end(frame);
  }

  #sync(): Promise<void> {
    this.#syncing ??= this.#subscribeAndRead().finally(() => (this.#syncing = undefined));
    return this.#syncing;
  }

  async #subscribeAndRead(): Promise<void> {
    clearTimeout(this.#timer);
    const subscribing = !this.#subscribed;
    try {
      // Subscribe before reading, or an event between the two is lost.
      this.#unsubscribe ??= await this.#room.service.store.subscribe(this.#room.roomId, {
        onEvent: (event) => this.#receive(event),
        onLost: () => this.#recover(),
      });
      if (this.#closed) return this.#dropSubscription();
      const knownSeq = this.seq;
      const streamIds = Array.from(this.streams, (stream) => stream.id);
      const reading = perform(this.#room, "syncStreams", { streamIds }).then(({ result }) => result);
      const { lastSeq, expiresAt, lost } = await this.roster.sync(reading);
      this.expiresAt = Math.max(this.expiresAt, expiresAt);
      // A store that came back without its last writes will use those numbers again.
      if (lastSeq < knownSeq) this.handOverAll();
      else if (subscribing) this.#follower.catchUp(lastSeq);
      else this.expect(lastSeq);
      for (const stream of [...this.streams]) if (lost.includes(stream.id)) stream.handOver();
    } catch (error) {
      if (this.closesOn(error)) return;
      // Past the deadline, only the store knows whether the room was extended. Clients will ask again.
      if (Date.now() >= this.expiresAt) this.handOverAll();
      this.#recover();
      throw error;
    }
    // The subscription may have been lost during the read.
    if (this.#subscribed) this.#syncIn(RENEW_MS);
    else this.#recover();
  }

  /** Starts over with a new subscription: at once the first time, and more slowly while that keeps failing. */
  #recover(): void {
    this.#dropSubscription();
    this.#failures = Date.now() - this.#failedAt > MAX_RETRY_MS * 3 ? 0 : this.#failures + 1;
    this.#failedAt = Date.now();
    this.#syncIn(Math.min(MAX_RETRY_MS, 25 * 2 ** this.#failures) * (0.5 + Math.random() / 2));
  }

  #syncIn(ms: number): void {
    clearTimeout(this.#timer);
    if (this.#closed) return;
    const wait = Math.min(ms, Math.max(this.expiresAt - Date.now(), 0) + 5);
    this.#timer = setTimeout(() => this.#sync().catch(() => "it has set its own retry"), wait);
  }

  #dropSubscription(): void {
    this.#unsubscribe?.();
    this.#unsubscribe = undefined;
  }
}
