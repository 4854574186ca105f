import { setTimeout as sleep } from "node:timers/promises";
import { RENEW_MS } from "../../src/store/rules.ts";
import { Caller } from "./caller.ts";
import { checkRoom, messagesOf } from "./checker.ts";
import { type Deployment, deploy, type Path } from "./deployment.ts";
import { Dice } from "./dice.ts";
import { FAULTS, planFaults } from "./faults.ts";
import { checkDeadlines, checkErased } from "./keys.ts";
import type { Member } from "./member.ts";
import { Room } from "./room.ts";

export interface ChaosOptions {
  path: Path;
  seed: string;
  /** The least number of acknowledged messages in the rooms that last. */
  messages: number;
  faults: number;
  /** How many rooms last the whole run. Others come and go beside them. */
  rooms: number;
  /** Makes the feeds read the log at the end, instead of waiting up to a minute until they do. */
  hurry?: boolean;
  /** A module for the servers to load first. */
  preload?: string;
}

export type ChaosReport = Awaited<ReturnType<typeof runChaos>>;

const GIVE_UP_MS = 15 * 60_000;
const BRIEF_TTL_SECONDS = 4;
const BRIEF_ROOMS_AT_ONCE = 4;

export async function runChaos(options: ChaosOptions) {
  const deployment = await deploy(options.path, options.preload);
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(new Error("The run did not end in time.")), GIVE_UP_MS);
  try {
    const caller = new Caller(deployment.instances, new Dice(options.seed), ending.signal);
    return await new Run(options, deployment, caller).play();
  } finally {
    clearTimeout(timer);
    ending.abort();
    await deployment.stop();
  }
}

class Run {
  readonly #options: ChaosOptions;
  readonly #deployment: Deployment;
  readonly #caller: Caller;
  readonly #lasting: Room[] = [];
  readonly #brief: Room[] = [];
  readonly #faults: Record<string, number> = {};
  readonly #problems: string[] = [];
  #raging = true;

  constructor(options: ChaosOptions, deployment: Deployment, caller: Caller) {
    this.#options = options;
    this.#deployment = deployment;
    this.#caller = caller;
  }

  async play() {
    const startedAt = Date.now();
    for (let index = 0; index < this.#options.rooms; index++) {
      this.#lasting.push(await Room.open(`room ${index}`, this.#caller, 3_600));
    }
    await Promise.all([
      ...this.#lasting.map((room) => room.chat(() => this.#raging)),
      ...Array.from({ length: BRIEF_ROOMS_AT_ONCE }, (_, lane) => this.#comeAndGo(lane)),
      this.#injectFaults(),
    ]);
    await this.#settle();
    const figures = this.#figures();

    for (const room of this.#lasting) room.addLatecomer();
    await this.#settle();
    this.#problems.push(...[...this.#lasting, ...this.#brief].flatMap(checkRoom));
    await this.#destroyAll();
    const problems = [...this.#deployment.crashes, ...this.#problems];
    return { ...figures, seconds: Math.round((Date.now() - startedAt) / 1000), problems };
  }

  /** Spreads the faults over the messages. Each waits for new traffic, so that it has something to hit. */
  async #injectFaults(): Promise<void> {
    const { messages, faults } = this.#options;
    const dice = this.#caller.dice.for("faults");
    const stretch = Math.ceil(messages / (faults + 1));
    const awaitTraffic = (): Promise<unknown> => {
      const wanted = acknowledgedIn(this.#lasting) + stretch;
      return this.#caller.untilAnswered(async () => acknowledgedIn(this.#lasting) >= wanted);
    };
    for (const kind of planFaults(faults, dice)) {
      await awaitTraffic();
      await FAULTS[kind](this.#deployment, dice);
      this.#faults[kind] = (this.#faults[kind] ?? 0) + 1;
      this.#problems.push(...(await checkDeadlines(this.#deployment.inspector)));
    }
    await awaitTraffic();
    this.#raging = false;
  }

  /** One brief room after another, each of which expires or is destroyed while its members are sending. */
  async #comeAndGo(lane: number): Promise<void> {
    const dice = this.#caller.dice.for(`lane ${lane}`);
    for (let index = 0; this.#raging; index++) {
      const room = await Room.open(`brief room ${lane}.${index}`, this.#caller, BRIEF_TTL_SECONDS);
      this.#brief.push(room);
      const ending = lane % 2 ? room.expire() : sleep(dice.between(500, 2_500)).then(() => room.destroy());
      await Promise.all([room.chat(() => this.#raging), ending]);
      this.#problems.push(...(await checkErased(this.#deployment.inspector, room.id)));
    }
  }

  /** Waits until every member has all, or until the feeds have had the chance to bring it. */
  async #settle(): Promise<void> {
    const { network } = this.#deployment;
    network.dropMessages(0);
    if (this.#options.hurry) network.endSubscriptions();
    const giveUpAt = Date.now() + RENEW_MS + 15_000;
    const rooms = [...this.#lasting, ...this.#brief];
    while (Date.now() < giveUpAt && !rooms.every((room) => room.settled)) await sleep(50);
  }

  async #destroyAll(): Promise<void> {
    const { inspector } = this.#deployment;
    await Promise.all(this.#lasting.map((room) => room.destroy()));
    // A room whose creation was never answered is known to nobody, and goes at its deadline.
    if ((await checkErased(inspector)).length > 0) await sleep(BRIEF_TTL_SECONDS * 1000);
    this.#problems.push(...(await checkErased(inspector)));
  }

  #figures() {
    const rooms = [...this.#lasting, ...this.#brief];
    const members = rooms.flatMap((room) => room.members);
    const total = (of: (member: Member) => number) => members.reduce((sum, member) => sum + of(member), 0);
    return {
      faults: this.#faults,
      lastingRooms: this.#lasting.length,
      endedRooms: this.#brief.length,
      members: members.length,
      messagesInLastingRooms: acknowledgedIn(this.#lasting),
      messagesInEndedRooms: acknowledgedIn(this.#brief),
      deliveries: total((member) => messagesOf(member).length),
      resends: total((member) => member.resends),
      resumes: total((member) => Math.max(0, member.streams - 1)),
      longestDelayMs: Math.max(...members.map((member) => member.longestDelayMs)),
    };
  }
}

function acknowledgedIn(rooms: Room[]): number {
  return rooms.flatMap((room) => room.members).reduce((sum, member) => sum + member.acknowledged.length, 0);
}
