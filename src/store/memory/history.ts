import type { InputOf } from "../operations.ts";
import type { MessageRecord, StoredLoggedEvent } from "../records.ts";
import { countUpTo, expand, positionOf, rootOf, shown, weight } from "./message-list.ts";
import { type Handlers, refuse, type Step } from "./step.ts";

function visibleAt({ room, seat }: Step, position: number): MessageRecord | undefined {
  return position > (seat?.hiddenCount ?? 0) ? room.messages.at(position) : undefined;
}

export function requireMessage(step: Step, messageId: string): MessageRecord {
  const message = visibleAt(step, positionOf(messageId));
  return message?.id === messageId ? message : refuse("message-not-found");
}

/** The positions that a page spans, and the one that it keeps if it has to shrink. */
function span(
  { room }: Step,
  oldest: number,
  { limit, before, after, around }: InputOf<"readPage">,
): { anchor: number; first: number; last: number } {
  if (after === undefined && around === undefined) {
    const last = before === undefined ? room.messages.last : countUpTo(room, Math.max(0, before - 1));
    return { anchor: last, first: Math.max(oldest, last - limit + 1), last };
  }
  const anchor = Math.max(
    oldest,
    after === undefined ? countUpTo(room, around ?? 0) : countUpTo(room, after) + 1,
  );
  const first = after === undefined ? Math.max(oldest, anchor - Math.floor(limit / 2)) : anchor;
  return { anchor, first, last: Math.min(room.messages.last, first + limit - 1) };
}

export const history: Handlers<"readMessage" | "readPage" | "readThread" | "readPins" | "replay"> = {
  readMessage(step, { messageId }) {
    step.enter();
    return { message: shown(requireMessage(step, messageId)) };
  },

  readPage(step, input) {
    step.enter();
    const { room, rules } = step;
    const oldest = Math.max(room.messages.first, (step.seat?.hiddenCount ?? 0) + 1);
    let { anchor, first, last } = span(step, oldest, input);
    const at = (position: number): MessageRecord => shown(room.messages.at(position) as MessageRecord);
    const page = (): MessageRecord[] => Array.from({ length: last - first + 1 }, (_, i) => at(first + i));

    let bytes = page().reduce((sum, message) => sum + weight(message, rules), 0);
    while (bytes > rules.pageBytes && first < last) {
      bytes -= weight(at(anchor - first > last - anchor ? first++ : last--), rules);
    }
    return {
      messages: page(),
      hasMore: first > oldest,
      hasNewer: Math.max(last, oldest - 1) < room.messages.last,
    };
  },

  readThread(step, { messageId, limit, before }) {
    step.enter();
    const root = rootOf(step.room, requireMessage(step, messageId));
    const earlier = (reply: MessageRecord): MessageRecord | undefined =>
      visibleAt(step, reply.previousReply ?? positionOf(root.id));

    let message = visibleAt(step, root.newestReply ?? positionOf(root.id));
    if (before !== undefined) {
      const from = visibleAt(step, countUpTo(step.room, before));
      if (from?.seq !== before || from.threadId !== root.id) refuse("not-in-thread");
      message = earlier(from);
    }
    const messages: MessageRecord[] = [];
    for (let bytes = 0; message && messages.length < limit && bytes < step.rules.pageBytes; ) {
      messages.unshift(shown(message));
      bytes += weight(message, step.rules);
      message = message.id === root.id ? undefined : earlier(message);
    }
    return { messages, hasMore: message !== undefined, hasNewer: before !== undefined };
  },

  readPins(step) {
    step.enter();
    return {
      messages: [...step.room.pins].flatMap((position) => visibleAt(step, position) ?? []).map(shown),
    };
  },

  replay(step, { after }) {
    step.enter();
    const { room, rules } = step;
    const lastSeq = room.log.last;
    const outside = { events: [], lastSeq, complete: false };
    if (after > lastSeq || after + 1 < room.log.first) return outside;

    const events: StoredLoggedEvent[] = [];
    for (
      let seq = after + 1, bytes = 0;
      events.length < rules.replayEvents && bytes < rules.replayBytes;
      seq++
    ) {
      const entry = room.log.at(seq);
      if (!entry) break;
      const event = expand(room, entry, seq);
      if (entry.type === "message.created" && event.type === "skipped") return outside;
      events.push(event);
      if ("message" in event) bytes += weight(event.message, rules);
      if ("state" in event) bytes += rules.maxStateBytes;
    }
    return { events, lastSeq, complete: true };
  },
};
