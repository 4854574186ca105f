import type { ResultOf } from "../store/operations.ts";
import type { StoredLoggedEvent } from "../store/records.ts";

export interface LogReader {
  readLog(after: number): Promise<ResultOf<"replay">>;
  onReplayed(event: StoredLoggedEvent): void;
  /** The follower's place was outside the log, and is now `lastSeq`. */
  onOutside(lastSeq: number): void;
  onReadError(error: unknown): void;
}

/**
 * A place in a room's log, which moves one `seq` at a time. Events that come early are not buffered:
 * they only say how far to read, since the log has them too. A feed repairs gaps with one, and a stream
 * resumes with another.
 */
export class Follower {
  seq: number;
  readonly #reader: LogReader;
  #target = 0;
  #reading = false;

  constructor(seq: number, reader: LogReader) {
    this.seq = seq;
    this.#reader = reader;
  }

  /** Whether a live event is the next one. If it is ahead, reading up to it begins. */
  accepts(seq: number): boolean {
    if (seq === this.seq + 1) {
      this.seq = seq;
      return true;
    }
    this.catchUp(seq);
    return false;
  }

  catchUp(target: number): void {
    this.#target = Math.max(this.#target, target);
    if (!this.#reading && this.seq < this.#target) this.#read();
  }

  stop(): void {
    this.seq = Number.POSITIVE_INFINITY;
  }

  async #read(): Promise<void> {
    this.#reading = true;
    try {
      while (this.seq < this.#target) {
        const [after, target] = [this.seq, this.#target];
        const { events, lastSeq, complete } = await this.#reader.readLog(after);
        if (!complete && this.seq === after) {
          this.seq = this.#target = lastSeq;
          this.#reader.onOutside(lastSeq);
        } else if (lastSeq < target) throw new Error("The log ends before an event that was published");
        for (const event of events) if (this.accepts(event.seq)) this.#reader.onReplayed(event);
      }
    } catch (error) {
      this.#target = 0;
      this.#reader.onReadError(error);
    }
    this.#reading = false;
  }
}
