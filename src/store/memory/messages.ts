import type { MessageEventType, MessageRecord } from "../records.ts";
import { chunkCount, freeFile, requireUpload, reserve } from "./files.ts";
import { requireMessage } from "./history.ts";
import { positionOf, reactionCount, rootOf, shown, weight } from "./message-list.ts";
import { type Handlers, refuse, type Step } from "./step.ts";

function requireLiveMessage(step: Step, messageId: string): MessageRecord {
  const message = requireMessage(step, messageId);
  return message.deleted ? refuse("message-not-found") : message;
}

export function saveMessage(
  step: Step,
  type: MessageEventType,
  message: MessageRecord,
): { message: MessageRecord } {
  const position = positionOf(message.id);
  step.room.messages.set(position, message);
  step.log({ type, position });
  return { message: shown(message) };
}

function release(step: Step, message: MessageRecord): void {
  step.room.bytes -= weight(message, step.rules);
  for (const file of message.files ?? []) freeFile(step, file.id, file.size);
  step.room.pins.delete(positionOf(message.id));
  step.room.burning.delete(positionOf(message.id));
}

export function stopWaiting(
  { room }: Step,
  message: MessageRecord,
  burn: NonNullable<MessageRecord["burn"]>,
  memberId: string,
): MessageRecord {
  const { [memberId]: _, ...waiting } = burn.waiting;
  if (Object.keys(waiting).length > 0) return { ...message, burn: { ...burn, waiting } };
  room.bytes -= message.bytes;
  room.burning.delete(positionOf(message.id));
  return { ...message, secret: undefined, bytes: 0, burn: { ...burn, waiting, burned: true } };
}

export const messages: Handlers<"send" | "editMessage" | "deleteMessage" | "react" | "pin" | "openMessage"> =
  {
    send(step, input) {
      step.enterToWrite();
      const { room, rules, seat } = step;
      const { nonce, bytes, mentions, replyTo, senderId = step.me.id, senderName = step.me.name } = input;
      const earlier = room.messages.at(room.positionByNonce.get(`${senderId}:${nonce}`));
      if (earlier) return { message: shown(earlier), created: earlier.id.startsWith(input.idPrefix) };
      if (seat?.muted) refuse("muted");
      if (!seat && room.record.encrypted) refuse("encrypted");

      const position = room.messages.last + 1;
      const [id, seq] = [input.idPrefix + position, room.log.last + 1];
      const root = replyTo ? rootOf(room, requireMessage(step, replyTo)) : undefined;
      const files = input.files?.map((file) => {
        const { size, received } = requireUpload(step, file.id);
        if (Object.keys(received).length < chunkCount(step, size)) refuse("upload-incomplete");
        return { ...file, size };
      });
      if (input.burn && room.burning.size >= rules.maxBurning) refuse("too-many-burning");
      reserve(step, bytes);

      const message: MessageRecord = {
        id,
        seq,
        senderId,
        senderName,
        createdAt: step.now,
        nonce,
        bytes,
        mentions,
        files,
      };
      if (root) {
        Object.assign(message, { replyTo, threadId: root.id, previousReply: root.newestReply });
        room.messages.set(positionOf(root.id), { ...root, newestReply: position });
      }
      for (const file of files ?? []) {
        room.files.set(file.id, { size: file.size, position });
        room.uploads.delete(file.id);
      }
      if (input.burn) {
        const others = [...room.members.keys()].filter((memberId) => memberId !== senderId);
        const waiting = Object.fromEntries(others.map((memberId) => [memberId, true]));
        Object.assign(message, { secret: input.body, burn: { waiting, opened: {}, burned: false } });
        room.burning.add(position);
      } else Object.assign(message, input.body);

      const oldest = room.messages.push(message, rules.maxMessages);
      if (oldest) {
        release(step, oldest);
        room.positionByNonce.delete(`${oldest.senderId}:${oldest.nonce}`);
      }
      room.positionByNonce.set(`${senderId}:${nonce}`, position);
      if (seat) step.changeMember(seat, { readSeq: seq, readCount: position });
      step.log({ type: "message.created", position });
      return { message: shown(message), created: true };
    },

    editMessage(step, { messageId, body: { text, metadata }, bytes, mentions }) {
      step.enterToSpeak();
      const message = requireLiveMessage(step, messageId);
      if (message.senderId !== step.me.id) refuse("not-yours");
      if (message.burn || (text === "" && !message.files)) refuse("not-editable");
      reserve(step, bytes - message.bytes);
      return saveMessage(step, "message.updated", {
        ...message,
        text,
        metadata,
        mentions,
        bytes,
        editedAt: step.now,
      });
    },

    deleteMessage(step, { messageId }) {
      step.enterToWrite();
      const message = requireMessage(step, messageId);
      if (step.seat && message.senderId !== step.seat.id && step.seat.role !== "host") refuse("not-yours");
      if (message.deleted) return {};
      release(step, message);
      const { text, metadata, mentions, files, reactions, editedAt, pinned, burn, secret, ...marker } =
        message;
      saveMessage(step, "message.deleted", { ...marker, deleted: true, bytes: 0 });
      return {};
    },

    react(step, { messageId, reactions: mine = [] }) {
      step.enterToSpeak();
      const message = requireLiveMessage(step, messageId);
      const { [step.me.id]: before = [], ...reactions } = message.reactions ?? {};
      if (JSON.stringify(before) === JSON.stringify(mine)) return { message: shown(message) };
      const added = mine.length - before.length;
      if (added > 0 && reactionCount(message) + added > step.rules.maxReactions) refuse("too-many-reactions");
      reserve(step, added * step.rules.reactionBytes);
      if (mine.length > 0) reactions[step.me.id] = mine;
      const any = Object.keys(reactions).length > 0;
      return saveMessage(step, "message.updated", { ...message, reactions: any ? reactions : undefined });
    },

    pin(step, { messageId, pinned }) {
      step.enterToSpeak();
      const { pins } = step.room;
      const message = requireLiveMessage(step, messageId);
      if (pinned === Boolean(message.pinned)) return { message: shown(message) };
      if (pinned && pins.size >= step.rules.maxPins) refuse("too-many-pins");
      if (pinned) pins.add(positionOf(messageId));
      else pins.delete(positionOf(messageId));
      return saveMessage(step, "message.updated", { ...message, pinned: pinned || undefined });
    },

    openMessage(step, { messageId, nonce }) {
      step.enterToWrite();
      const { id } = step.me;
      const message = requireLiveMessage(step, messageId);
      const { burn, secret: body } = message;
      if (!burn) refuse("not-burning");
      if (message.senderId === id) refuse("own-burning");
      if (!body || (burn.opened[id] ?? nonce) !== nonce) refuse("burned");
      if (burn.opened[id]) return { message: shown(message), body };
      const opened = stopWaiting(step, message, { ...burn, opened: { ...burn.opened, [id]: nonce } }, id);
      return { ...saveMessage(step, "message.updated", opened), body };
    },
  };
