import type {
  InviteRecord,
  Lease,
  LogEntry,
  MemberRecord,
  MessageRecord,
  RoomRecord,
  StateRecord,
  UploadRecord,
} from "../records.ts";

/** Items numbered from 1, of which the oldest can be dropped. */
class Sequence<T> {
  /** The number of the newest item. */
  last = 0;
  readonly #items = new Map<number, T>();

  get size(): number {
    return this.#items.size;
  }

  get first(): number {
    return this.last - this.size + 1;
  }

  at(number: number | undefined): T | undefined {
    return this.#items.get(number ?? 0);
  }

  set(number: number, item: T): void {
    this.#items.set(number, item);
  }

  /** Returns the item that had to go to keep at most `max`. */
  push(item: T, max: number): T | undefined {
    this.#items.set(++this.last, item);
    if (this.size <= max) return undefined;
    const oldest = this.at(this.first);
    this.#items.delete(this.first);
    return oldest;
  }
}

/** What a room's four keys hold in Redis. */
export class MemoryRoom {
  record: RoomRecord;
  /** In the order of joining. */
  readonly members = new Map<string, MemberRecord>();
  readonly messages = new Sequence<MessageRecord>();
  readonly log = new Sequence<LogEntry>();
  readonly positionByNonce = new Map<string, number>();
  readonly pins = new Set<number>();
  readonly burning = new Set<number>();
  readonly invites = new Map<string, InviteRecord>();
  readonly leases = new Map<string, Lease>();
  readonly uploads = new Map<string, UploadRecord>();
  readonly chunks = new Map<string, string[]>();
  readonly files = new Map<string, { size: number; position: number }>();
  state: StateRecord = { version: 0, value: "null" };
  bytes = 0;
  everJoined = false;

  constructor(record: RoomRecord) {
    this.record = record;
  }

  /** An estimate of the heap that the room takes. Text can take two bytes a character. */
  get footprint(): number {
    const records = this.members.size * 2 + this.messages.size + this.invites.size + this.log.size / 4;
    return 4_096 + records * 512 + (this.bytes + this.state.value.length) * 2;
  }
}
