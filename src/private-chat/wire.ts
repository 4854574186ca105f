/** What Private Chat's front end sends and expects. */
import * as v from "valibot";
import type { Message } from "../protocol/model.ts";

/** Marks the rooms that were made through this protocol. The gate admits to no other. */
export const PROTOCOL = "private-chat";

const atMost = (max: number) =>
  v.pipe(
    v.string("must be a string"),
    v.check((text) => Array.from(text).length <= max, `must have at most ${max} characters`),
  );

export const NewMessage = v.object({ sender: atMost(100), text: atMost(1_000) }, "must be an object");

/** A message as Private Chat's front end knows it. */
export interface PrivateChatMessage {
  id: string;
  sender: string;
  text: string;
  timestamp: number;
  roomId: string;
  /** Only in the history, and only on the caller's own messages. */
  token?: string;
}

export type WireFrame =
  | { type: "connected"; channel: string }
  | { type: "ping" | "reconnect"; timestamp: number }
  | { type: "error"; error: string }
  | { id: string; event: "chat.message"; channel: string; data: PrivateChatMessage }
  | { id: string; event: "chat.destroy"; channel: string; data: { isDestroyed: true } };

/** The protocol has no form for a message without text, such as a deleted one. */
export function toWire(roomId: string, message: Message): PrivateChatMessage | undefined {
  const { id, senderName: sender, text, createdAt: timestamp } = message;
  return text ? { id, sender, text, timestamp, roomId } : undefined;
}
