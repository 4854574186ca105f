import { type Caller, perform } from "../rooms/service.ts";
import { screenEvent, type Viewer, viewEvent } from "../rooms/views.ts";
import type { ResultOf } from "../store/operations.ts";
import type { StoredEvent, StoredLoggedEvent } from "../store/records.ts";
import type { Feed } from "./feed.ts";
import { Follower, type LogReader } from "./follower.ts";
import { Frame, type Sink } from "./frame.ts";

/** A reader with more than this waiting is cut off. It resumes from the log, and holds up nobody. */
const MAX_BUFFERED_BYTES = 2 * 1024 * 1024;

const RECONNECT = Frame.of({ type: "reconnect" });

/** One member's view of a feed, on any transport: it replays from their cursor, then follows live. */
export class Stream implements Viewer, LogReader {
  readonly id: string;
  readonly caller: Caller;
  readonly memberId: string;
  readonly sinceSeq: number;
  blocked: string[];
  ended = false;
  readonly #feed: Feed;
  readonly #follower: Follower;
  readonly #openedSeq: number;
  readonly #onEnd: (stream: Stream, holdsLease: boolean) => void;
  #sink?: Sink;
  #lastFrame?: Frame;
  #timer?: ReturnType<typeof setTimeout>;
  #held?: "held" | "wanted";

  constructor(
    id: string,
    caller: Caller,
    feed: Feed,
    { me, room, lastSeq }: ResultOf<"openStream">,
    after: number | undefined,
    onEnd: (stream: Stream, holdsLease: boolean) => void,
  ) {
    this.id = id;
    this.caller = caller;
    this.memberId = me.id;
    this.sinceSeq = room.hideHistory ? me.joinedSeq : 0;
    this.blocked = me.blocked;
    this.#feed = feed;
    this.#follower = new Follower(Math.max(after ?? lastSeq, this.sinceSeq - 1), this);
    this.#openedSeq = lastSeq;
    this.#onEnd = onEnd;
  }

  start(sink: Sink): void {
    this.#sink = sink;
    const { roster, expiresAt } = this.#feed;
    const lastSeq = this.#openedSeq;
    const presence = { [this.memberId]: "online" as const, ...roster.present };
    sink.send(Frame.of({ type: "ready", streamId: this.id, lastSeq, expiresAt, now: Date.now(), presence }));
    if (this.ended) {
      this.#finish(sink);
      return;
    }
    if (this.#follower.seq > lastSeq) {
      this.#follower.seq = lastSeq;
      this.onOutside(lastSeq);
    }
    this.#follower.catchUp(Math.max(lastSeq, this.#feed.seq));
  }

  /** Takes a live event, with the frame that shows it to everyone. */
  offer(event: StoredEvent, frame: Frame): void {
    if (event.type === "member.left" && event.memberId === this.memberId && event.seq > this.#openedSeq) {
      this.end(frame);
      return;
    }
    if (event.type === "blocked" && event.to?.includes(this.memberId)) this.blocked = event.memberIds;
    if (this.#sink && (!("seq" in event) || this.#follower.accepts(event.seq))) this.#show(event, frame);
  }

  send(frame: Frame): void {
    const sink = this.#sink;
    if (!sink || this.ended) return;
    if (sink.buffered <= MAX_BUFFERED_BYTES) {
      sink.send(frame);
      return;
    }
    this.caller.service.metrics.slowReaders++;
    sink.abort();
    this.end();
  }

  get held(): boolean {
    return this.#held !== undefined;
  }

  /** While held, a handover waits, so that a send under way gets its acknowledgement. */
  hold(): void {
    this.#held = "held";
  }

  release(): void {
    const wanted = this.#held === "wanted";
    this.#held = undefined;
    if (wanted) this.handOver();
  }

  /** Asks the client to go on with a new stream. */
  handOver(): void {
    if (this.#held) this.#held = "wanted";
    else this.end(RECONNECT);
  }

  handOverIn(ms: number): void {
    this.#timer = setTimeout(() => this.handOver(), ms);
  }

  end(lastFrame?: Frame): void {
    if (this.ended) return;
    this.ended = true;
    this.#lastFrame = lastFrame;
    this.#follower.stop();
    clearTimeout(this.#timer);
    // Any other last frame says that the room or the seat is gone, and the lease with it.
    this.#onEnd(this, !lastFrame || lastFrame === RECONNECT);
    this.#feed.remove(this);
    if (this.#sink) this.#finish(this.#sink);
  }

  async readLog(after: number): Promise<ResultOf<"replay">> {
    await this.#sink?.drained();
    return (await perform(this.caller, "replay", { after })).result;
  }

  onReplayed(event: StoredLoggedEvent): void {
    this.#show(event, Frame.of(viewEvent(this.caller.roomId, event)));
  }

  onOutside(lastSeq: number): void {
    this.send(Frame.of({ type: "reset", lastSeq }));
  }

  onReadError(error: unknown): void {
    if (!this.#feed.closesOn(error)) this.handOver();
  }

  #show(event: StoredEvent, frame: Frame): void {
    const seen = screenEvent(event, this);
    if (seen) this.send(seen === true ? frame : Frame.of(seen));
  }

  #finish(sink: Sink): void {
    if (this.#lastFrame) sink.send(this.#lastFrame);
    sink.end();
  }
}
