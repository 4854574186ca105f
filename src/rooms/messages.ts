import { utf8Length } from "../protocol/encoding.ts";
import { MayflyError } from "../protocol/errors.ts";
import { randomId } from "../protocol/identity.ts";
import { MAX_FILE_LABEL_BYTES, MAX_REACTION_BYTES } from "../protocol/limits.ts";
import type { Message } from "../protocol/model.ts";
import { type EditMessage, type Input, invalid, type SendMessage } from "../protocol/requests.ts";
import type { Draft } from "../store/operations.ts";
import type { MemberRecord } from "../store/records.ts";
import { ID_PREFIX_LENGTH } from "../store/rules.ts";
import { ask, tell } from "./hooks.ts";
import { removeMember } from "./members.ts";
import { type Caller, perform } from "./service.ts";
import { Sizes } from "./sizes.ts";
import { viewMemberWithData, viewMessage, viewRoom } from "./views.ts";

type Content = Input<typeof EditMessage>;

/** For a message whose sender is not simply the calling member under their own name. */
export interface Byline {
  senderId?: "system" | "bot";
  senderName: string;
}

export async function sendMessage(
  caller: Caller,
  input: Input<typeof SendMessage>,
  byline?: Byline,
): Promise<{ message: Message; created: boolean }> {
  const { service, roomId } = caller;
  const { burn, replyTo } = input;
  const sizes = new Sizes();
  const files = input.files?.length ? labelFiles(input.files, sizes) : undefined;
  if (burn && files) throw invalid("files cannot go with a message that burns.");
  const content = service.hooks.onBeforeMessage ? await review(caller, input) : input;
  if (!content.text && !files) throw invalid("text must not be empty.");

  const { body, bytes, mentions } = draft(caller, content, sizes);
  const idPrefix = randomId(ID_PREFIX_LENGTH);
  const sending = {
    idPrefix,
    nonce: input.nonce ?? idPrefix,
    body,
    bytes: files ? bytes + utf8Length(JSON.stringify(files)) : bytes,
    mentions,
    replyTo,
    burn,
    files,
    senderId: byline?.senderId,
    senderName: byline && sizes.name("name", byline.senderName, service.limits.maxNameLength),
  };
  const { result } = await perform(caller, "send", sending, sizes);
  const message = viewMessage(result.message);
  if (result.created) {
    service.metrics.messages++;
    if (service.hooks.onMessage)
      await tell(service.log, "onMessage", () => service.hooks.onMessage?.({ roomId, message }));
  }
  return { message, created: result.created };
}

export async function editMessage(caller: Caller, messageId: string, input: Content): Promise<Message> {
  const sizes = new Sizes();
  const content = caller.service.hooks.onBeforeMessage ? await review(caller, input, messageId) : input;
  const { result } = await perform(
    caller,
    "editMessage",
    { messageId, ...draft(caller, content, sizes) },
    sizes,
  );
  return viewMessage(result.message);
}

export async function react(caller: Caller, messageId: string, chosen: string[]): Promise<Message> {
  const sizes = new Sizes();
  const unique = [...new Set(chosen)].map((reaction) =>
    sizes.text("reactions", reaction, MAX_REACTION_BYTES),
  );
  const reactions = unique.length > 0 ? unique : undefined;
  const { result, blocked } = await perform(caller, "react", { messageId, reactions }, sizes);
  return viewMessage(result.message, blocked);
}

export async function pin(caller: Caller, messageId: string, pinned: boolean): Promise<Message> {
  const { result, blocked } = await perform(caller, "pin", { messageId, pinned });
  return viewMessage(result.message, blocked);
}

export async function openMessage(caller: Caller, messageId: string, nonce = randomId(12)): Promise<Message> {
  const { message, body } = (await perform(caller, "openMessage", { messageId, nonce })).result;
  return viewMessage({ ...message, ...body });
}

function draft({ service: { limits } }: Caller, { text, metadata, mentions }: Content, sizes: Sizes): Draft {
  const body = {
    text: sizes.text("text", text, limits.maxMessageBytes),
    metadata: metadata === undefined ? undefined : sizes.json("metadata", metadata, limits.maxMetadataBytes),
  };
  // Counted as JSON, where a control character takes six bytes, since that is what a store and a page hold.
  const bytes = utf8Length(JSON.stringify([body.text, body.metadata, mentions]));
  return { body, bytes, mentions: mentions?.length ? mentions : undefined };
}

type Files = NonNullable<Input<typeof SendMessage>["files"]>;

function labelFiles(files: Files, sizes: Sizes): Required<Files[number]>[] {
  if (new Set(files.map((file) => file.id)).size < files.length)
    throw invalid("files must name each upload once.");
  return files.map(({ id, name, type = "application/octet-stream" }) => ({
    id,
    name: sizes.text("files.name", name, MAX_FILE_LABEL_BYTES),
    type: sizes.text("files.type", type, MAX_FILE_LABEL_BYTES),
  }));
}

/** Shows a member's content to `onBeforeMessage`. The read also keeps strangers from reaching the hook. */
async function review(caller: Caller, content: Content, editing?: string): Promise<Content> {
  const { service, roomId, actor } = caller;
  if (actor === "server") return content;
  const { room, me } = (await perform(caller, "readRoom", {})).result;
  const member = viewMemberWithData(me as MemberRecord);
  const { text, metadata, mentions } = content;
  const verdict = await ask(service.log, "onBeforeMessage", () =>
    service.hooks.onBeforeMessage?.({ room: viewRoom(roomId, room), member, text, metadata, editing }),
  );
  if (!verdict) return content;
  if ("removeSender" in verdict) {
    await removeMember({ ...caller, actor: "server" }, member.id);
    throw new MayflyError("forbidden", "This application has removed you from the room.", {
      reason: "application",
    });
  }
  return {
    text: verdict.text ?? text,
    metadata: "metadata" in verdict ? verdict.metadata : metadata,
    mentions,
  };
}
