/**
 * What a store keeps. Records are plain JSON, and replaced rather than changed. A value that an
 * application chose (metadata, state, signals, member data) is kept as JSON text and never looked into.
 */
import type { CloseReason, LeaveReason } from "../protocol/events.ts";
import type { Attachment, Availability, Member, Presence, Room } from "../protocol/model.ts";

/** Written into every room. A change to these records that older rooms do not fit needs a new one. */
export const FORMAT_VERSION = 1;

export interface RoomRecord extends Omit<Room, "id"> {
  proofHash?: string;
  /** Set on a room that was made through another product's protocol. */
  protocol?: string;
}

export interface MemberRecord extends Member {
  tokenHash: string;
  joinedSeq: number;
  /** How many of the room's messages are from before this member may look. */
  hiddenCount: number;
  /** How many of the room's messages are at or before `readSeq`. */
  readCount: number;
  blocked: string[];
  data?: string;
  writes?: { count: number; resetAt: number };
  lastSignal?: string;
}

export interface MessageBody {
  text: string;
  metadata?: string;
}

export interface MessageRecord extends Partial<MessageBody> {
  /** `ID_PREFIX_LENGTH` random characters, then the message's position, so that it needs no index. */
  id: string;
  seq: number;
  senderId: string;
  senderName: string;
  createdAt: number;
  nonce: string;
  /** What the body counts towards the room's quota. */
  bytes: number;
  mentions?: string[];
  files?: Attachment[];
  replyTo?: string;
  threadId?: string;
  /** A thread is a chain of positions, from its first message to its newest reply and on backwards. */
  newestReply?: number;
  previousReply?: number;
  reactions?: Record<string, string[]>;
  editedAt?: number;
  pinned?: true;
  deleted?: true;
  /** Who has yet to open it, and the nonce with which each of the others did. */
  burn?: { waiting: Record<string, true>; opened: Record<string, string>; burned: boolean };
  /** The body of a message that burns. It leaves the store only through `openMessage`. */
  secret?: MessageBody;
}

export interface StateRecord {
  version: number;
  value: string;
  updatedBy?: string;
}

export interface InviteRecord {
  id: string;
  hash: string;
  createdAt: number;
}

export interface UploadRecord {
  owner: string;
  size: number;
  expiresAt: number;
  /** By chunk index. */
  received: Record<string, true>;
}

/** One open stream's claim that its member is present. It lapses unless its feed renews it. */
export interface Lease {
  memberId: string;
  status: Availability;
  expiresAt: number;
}

export type MessageEventType = "message.created" | "message.updated" | "message.deleted";

/** Events that the log holds as they are. */
export type CopiedEvent =
  | { type: "member.joined" | "member.updated"; member: Member }
  | { type: "member.left"; memberId: string; reason: LeaveReason }
  | { type: "member.read"; memberId: string; readSeq: number };

/** The log points at whatever can be edited or deleted, so that old content has no second home. */
export type LogEntry =
  CopiedEvent | { type: MessageEventType; position: number } | { type: "room.updated" | "state.updated" };

/**
 * Stands for the `message.created` of a message that is only text. `json` is the message as clients get
 * it, so that it can be passed on without being read.
 */
export interface PlainMessage {
  type: "plain";
  seq: number;
  senderId: string;
  json: string;
}

export type StoredLoggedEvent = { seq: number } & (
  | CopiedEvent
  | PlainMessage
  | { type: MessageEventType; message: MessageRecord }
  | { type: "room.updated"; room: RoomRecord }
  | { type: "state.updated"; state: StateRecord }
  | { type: "skipped" }
);

export type StoredPassingEvent = { to?: string[]; except?: string } & (
  | { type: "typing"; memberId: string; active: boolean }
  | { type: "presence"; memberId: string; status: Presence }
  | { type: "signal"; senderId: string; data: string }
  | { type: "blocked"; memberIds: string[] }
  | { type: "room.closed"; reason: CloseReason }
);

export type StoredEvent = StoredLoggedEvent | StoredPassingEvent;
