import type { RoomEvent } from "../../src/protocol/events.ts";
import type { Message } from "../../src/protocol/model.ts";

export interface MemberRecord {
  name: string;
  /** Every event of every stream, as it came. */
  events: RoomEvent[];
  /** Their own messages, in the order of sending. */
  acknowledged: Message[];
  /** Answers that no fault excuses. */
  refusals: string[];
  toldGoneAt?: number;
}

export interface RoomRecord {
  members: MemberRecord[];
  /** The deadline, or when destruction was first asked for. Absent for a room that lasted the run. */
  endedAt?: number;
}

/** What the members of one room saw that they should not have. */
export function checkRoom(room: RoomRecord): string[] {
  const acknowledged = room.members.flatMap((member) => member.acknowledged);
  const agreed = new Map(acknowledged.map((message) => [message.seq, identify(message)]));
  return room.members.flatMap((member) =>
    [
      ...member.refusals,
      ...checkSequence(member),
      ...checkAgreement(member, agreed),
      ...checkDelivery(member, acknowledged, room),
      ...checkEnding(member, room),
    ].map((problem) => `${member.name}: ${problem}`),
  );
}

export function messagesOf({ events }: MemberRecord): Message[] {
  return events.flatMap((event) => (event.type === "message.created" ? [event.message] : []));
}

const identify = ({ id, text }: Message): string => `"${text}" (${id})`;

function* checkSequence({ events, acknowledged }: MemberRecord): Generator<string> {
  let last = 0;
  for (const event of events) {
    if (event.type === "reset") yield "was told to reload, though the log was never trimmed";
    if (!("seq" in event)) continue;
    if (event.seq !== last + 1) yield `got seq ${event.seq} after ${last}`;
    last = event.seq;
  }
  for (const [index, { text, seq }] of acknowledged.entries()) {
    if (seq <= acknowledged[index - 1]?.seq) yield `"${text}" was placed before their previous message`;
  }
}

/** The first to name the message at a `seq` sets what all the others must have there. */
function* checkAgreement(member: MemberRecord, agreed: Map<number, string>): Generator<string> {
  const texts = new Set<string | undefined>();
  for (const message of messagesOf(member)) {
    const [mine, theirs = mine] = [identify(message), agreed.get(message.seq)];
    agreed.set(message.seq, theirs);
    if (mine !== theirs) yield `has ${mine} at seq ${message.seq}, where another has ${theirs}`;
    if (texts.has(message.text)) yield `got "${message.text}" twice`;
    texts.add(message.text);
  }
}

/** A room's end erases what is still on its way, so there a member may lack the last messages. */
function* checkDelivery(member: MemberRecord, acknowledged: Message[], room: RoomRecord): Generator<string> {
  const messages = messagesOf(member);
  const got = new Set(messages.map(identify));
  const owedUpTo = room.endedAt ? (messages.at(-1)?.seq ?? 0) : Number.POSITIVE_INFINITY;
  for (const message of acknowledged) {
    if (message.seq <= owedUpTo && !got.has(identify(message))) yield `never got "${message.text}"`;
  }
}

function* checkEnding({ toldGoneAt }: MemberRecord, { endedAt }: RoomRecord): Generator<string> {
  if (endedAt && !toldGoneAt) yield "was never told that the room had ended";
  if (toldGoneAt && !(endedAt && toldGoneAt >= endedAt)) yield "was told that a living room was gone";
}
