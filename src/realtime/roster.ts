import type { Availability, Presence } from "../protocol/model.ts";

/** Long enough for a client to open its next stream. */
const OFFLINE_AFTER_MS = 3_000;

/** Who is present in one room. It holds back "offline", so that a handover or a reload shows nothing. */
export class Roster {
  readonly present: Record<string, Availability> = {};
  readonly #onChange: (memberId: string, status: Presence) => void;
  #leaving?: Map<string, ReturnType<typeof setTimeout>>;
  #heardOf?: Set<string>;

  constructor(onChange: (memberId: string, status: Presence) => void) {
    this.#onChange = onChange;
  }

  hear(memberId: string, status: Presence): void {
    this.#heardOf?.add(memberId);
    if (status === "offline") {
      if (this.#leaving?.has(memberId) || !this.present[memberId]) return;
      this.#leaving ??= new Map();
      this.#leaving.set(
        memberId,
        setTimeout(() => this.#goOffline(memberId), OFFLINE_AFTER_MS),
      );
      return;
    }
    const wasLeaving = this.#stopLeaving(memberId);
    // Said again after a short absence, for a client that loaded the room just then.
    if (this.present[memberId] === status && !wasLeaving) return;
    this.present[memberId] = status;
    this.#onChange(memberId, status);
  }

  /** Takes the store's word, except on members of whom news came while it was being read. */
  async sync<T extends { presence: Record<string, Availability> }>(reading: Promise<T>): Promise<T> {
    const heardOf = new Set<string>();
    this.#heardOf = heardOf;
    const read = await reading.finally(() => (this.#heardOf = undefined));
    for (const memberId of Object.keys({ ...this.present, ...read.presence })) {
      if (!heardOf.has(memberId)) this.hear(memberId, read.presence[memberId] ?? "offline");
    }
    return read;
  }

  forget(memberId: string): void {
    this.#stopLeaving(memberId);
    delete this.present[memberId];
  }

  close(): void {
    for (const memberId of Object.keys(this.present)) this.forget(memberId);
  }

  #goOffline(memberId: string): void {
    this.forget(memberId);
    this.#onChange(memberId, "offline");
  }

  #stopLeaving(memberId: string): boolean {
    clearTimeout(this.#leaving?.get(memberId));
    return this.#leaving?.delete(memberId) ?? false;
  }
}
