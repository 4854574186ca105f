import type { LogEntry, MessageRecord, StoredLoggedEvent } from "../records.ts";
import { ID_PREFIX_LENGTH, type Rules } from "../rules.ts";
import type { MemoryRoom } from "./memory-room.ts";

export function positionOf(messageId: string): number {
  return Number(messageId.slice(ID_PREFIX_LENGTH));
}

export function shown(message: MessageRecord): MessageRecord {
  return message.secret ? { ...message, secret: undefined } : message;
}

export function reactionCount({ reactions = {} }: MessageRecord): number {
  return Object.values(reactions).reduce((count, list) => count + list.length, 0);
}

export function weight(message: MessageRecord, rules: Rules): number {
  return message.bytes + reactionCount(message) * rules.reactionBytes;
}

/** The first message of the thread that `message` is in, as far as the room still has it. */
export function rootOf({ messages }: MemoryRoom, message: MessageRecord): MessageRecord {
  return (message.threadId && messages.at(positionOf(message.threadId))) || message;
}

export function newestSeq({ messages }: MemoryRoom): number {
  return messages.at(messages.last)?.seq ?? 0;
}

/** How many messages have a `seq` of at most this one. Trimmed ones count as far as they can have. */
export function countUpTo({ messages }: MemoryRoom, seq: number): number {
  let [low, high] = [0, Math.min(messages.last, seq)];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((messages.at(middle)?.seq ?? 0) <= seq) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The event for a log entry, showing things as they stand now. */
export function expand(room: MemoryRoom, entry: LogEntry, seq: number): StoredLoggedEvent {
  switch (entry.type) {
    case "room.updated":
      return { type: entry.type, seq, room: room.record };
    case "state.updated":
      return { type: entry.type, seq, state: room.state };
    case "message.created":
    case "message.updated":
    case "message.deleted": {
      const message = room.messages.at(entry.position);
      return message ? { type: entry.type, seq, message: shown(message) } : { type: "skipped", seq };
    }
    default:
      return { ...entry, seq };
  }
}
