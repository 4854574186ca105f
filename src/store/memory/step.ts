import type { InputOf, Operation, Refusal, ResultOf } from "../operations.ts";
import type { LogEntry, MemberRecord, StoredEvent } from "../records.ts";
import type { Rules } from "../rules.ts";
import type { Call } from "../store.ts";
import type { MemoryRoom } from "./memory-room.ts";
import { expand } from "./message-list.ts";

export type Handlers<K extends Operation> = {
  [Name in K]: (step: Step, input: InputOf<Name>) => ResultOf<Name>;
};

export class Refused {
  readonly outcome: { refused: Refusal; retryAt?: number; limit?: number };

  constructor(refused: Refusal, retryAt?: number, limit?: number) {
    this.outcome = { refused, retryAt, limit };
  }
}

export function refuse(refusal: Refusal, retryAt?: number, limit?: number): never {
  throw new Refused(refusal, retryAt, limit);
}

/** One operation on one room: the counterpart of the frame around the Lua scripts. */
export class Step {
  readonly room: MemoryRoom;
  readonly rules: Rules;
  readonly call: Call;
  readonly now: number;
  readonly events: StoredEvent[] = [];
  loggedSeq?: number;
  destroyed = false;
  /** Counted against the member only if the operation goes through. */
  #writes?: MemberRecord["writes"];

  constructor(room: MemoryRoom, rules: Rules, call: Call) {
    this.room = room;
    this.rules = rules;
    this.call = call;
    this.now = call.now;
  }

  get isServer(): boolean {
    return this.call.actor === "server";
  }

  /** The caller's seat, if they have one. */
  get seat(): MemberRecord | undefined {
    const { actor } = this.call;
    if (actor === "server") return undefined;
    const member = this.room.members.get(actor.id);
    return member?.tokenHash === actor.hash ? member : undefined;
  }

  /** For what only a member can do. */
  get me(): MemberRecord {
    return this.seat ?? refuse("unauthorized");
  }

  checkSealing(): void {
    if (this.call.sealedOnly && !this.room.record.encrypted) refuse("not-encrypted");
  }

  enter(): void {
    if (!this.seat && !this.isServer) refuse("unauthorized");
    this.checkSealing();
  }

  enterToWrite(): void {
    this.enter();
    const { seat, rules, now } = this;
    if (!seat || !rules.rates) return;
    const fresh = { count: 0, resetAt: now + rules.writeWindowMs };
    const { count, resetAt } = seat.writes && now < seat.writes.resetAt ? seat.writes : fresh;
    if (count >= rules.rates.write) refuse("rate-limited", resetAt, rules.rates.write);
    this.#writes = { count: count + 1, resetAt };
  }

  enterToSpeak(): void {
    this.enterToWrite();
    if (this.seat?.muted) refuse("muted");
  }

  requireHost(): void {
    if (this.seat && this.seat.role !== "host") refuse("host-only");
  }

  changeMember(member: MemberRecord, change: Partial<MemberRecord>): MemberRecord {
    const changed = { ...member, ...change };
    this.room.members.set(member.id, changed);
    return changed;
  }

  announce(event: StoredEvent): void {
    this.events.push(event);
  }

  log(entry: LogEntry): void {
    this.room.log.push(entry, this.rules.maxEvents);
    this.loggedSeq = this.room.log.last;
    this.announce(expand(this.room, entry, this.loggedSeq));
  }

  destroy(): void {
    this.destroyed = true;
    this.announce({ type: "room.closed", reason: "destroyed" });
  }

  commit(): void {
    if (this.#writes && this.seat) this.changeMember(this.seat, { writes: this.#writes });
  }
}
