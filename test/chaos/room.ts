import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Caller } from "./caller.ts";
import type { RoomRecord } from "./checker.ts";
import { Member } from "./member.ts";

const MAX_MEMBERS = 6;

/** One room of the run, with members on both transports. */
export class Room implements RoomRecord {
  readonly members: Member[] = [];
  readonly id: string;
  readonly expiresAt: number;
  endedAt?: number;
  readonly #name: string;
  readonly #caller: Caller;
  #token?: string;

  static async open(name: string, anyCaller: Caller, ttlSeconds: number): Promise<Room> {
    const caller = anyCaller.for(name);
    const size = caller.dice.between(2, MAX_MEMBERS);
    const created = await caller.call("POST", "", undefined, { ttlSeconds, capacity: size });
    const room = new Room(name, caller, created);
    for (let seat = 0; seat < size; seat++) await room.#join();
    return room;
  }

  constructor(name: string, caller: Caller, created: { roomId: string; expiresAt: number }) {
    this.#name = name;
    this.#caller = caller;
    this.id = created.roomId;
    this.expiresAt = created.expiresAt;
  }

  get lastAcknowledgedSeq(): number {
    return Math.max(0, ...this.members.map((member) => member.acknowledged.at(-1)?.seq ?? 0));
  }

  get settled(): boolean {
    const last = this.lastAcknowledgedSeq;
    return this.members.every((member) => member.toldGoneAt || (!this.endedAt && member.cursor >= last));
  }

  /** Every member sends, with short pauses, for as long as `goOn` says and the room lives. */
  async chat(goOn: () => boolean): Promise<void> {
    const talking = this.members.map(async (member) => {
      const dice = this.#caller.dice.for(`pauses of ${member.name}`);
      while (goOn() && (await member.send())) await sleep(dice.between(0, 400));
    });
    await Promise.all(talking);
  }

  /** Adds a listener that replays the whole log, to show that the store holds what was sent live. */
  addLatecomer(): void {
    if (this.#token) this.#listen(this.#token);
  }

  async expire(): Promise<void> {
    this.endedAt = this.expiresAt;
    while (Date.now() <= this.expiresAt) await sleep(this.expiresAt - Date.now() + 1);
  }

  async destroy(): Promise<void> {
    this.endedAt = Math.min(Date.now(), this.expiresAt);
    await this.#caller.call("DELETE", `/${this.id}`, this.#token);
  }

  /** The room is exactly as large as its company, so a retried join that took two seats would be refused. */
  async #join(): Promise<void> {
    const token = randomBytes(16).toString("hex");
    const { error } = await this.#caller.call("POST", `/${this.id}/members`, undefined, { token });
    if (error && Date.now() >= this.expiresAt) return;
    if (error) throw new Error(`${this.#name}: a join got ${error.code}`);
    this.#token = token;
    this.#listen(token);
  }

  #listen(token: string): void {
    const transport = this.members.length % 2 ? "sse" : "websocket";
    const name = `${this.#name}, member ${this.members.length} (${transport})`;
    const member = new Member(name, this.#caller, this.id, token);
    this.members.push(member);
    member.listen(transport);
  }
}
