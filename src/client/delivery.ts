import { utf8Length } from "../protocol/encoding.ts";
import { MayflyError } from "../protocol/errors.ts";
import type { Message, ServerInfo } from "../protocol/model.ts";
import { isPassing } from "./api.ts";
import { FileUpload, type UploadedFile } from "./files.ts";
import type { Delivery, Outgoing } from "./outbox.ts";
import type { Session } from "./session.ts";

/** A server sees only padded ciphertext, so the exact limit is the client's to keep. */
export function checkLength(text: string, { maxMessageBytes }: ServerInfo): void {
  if (utf8Length(text) <= maxMessageBytes) return;
  throw new MayflyError("too-large", `A message holds ${maxMessageBytes} bytes. Shorten it, or send a file.`);
}

/** The steps that take one message to the server: upload its files, seal it, post it, open the answer. */
export function prepareDelivery(
  { api, cipher, content, memberId }: Session,
  server: ServerInfo,
  { text, nonce, replyTo, mentions, metadata, burn, files = [] }: Outgoing,
  post: (body: object) => Promise<Message>,
): Delivery {
  const uploads = files.map((file) => new FileUpload(file));
  const totalBytes = files.reduce((sum, file) => sum + file.size, 0);
  const bytesSent = (): number => uploads.reduce((sum, upload) => sum + upload.bytesSent, 0);

  return async (onProgress) => {
    checkLength(text, server);
    if (!text && !files.length) throw new MayflyError("invalid-request", "text must not be empty.");
    try {
      const uploaded: UploadedFile[] = [];
      for (const upload of uploads) {
        uploaded.push(
          await upload.run(api, cipher, memberId, () => onProgress(bytesSent() / totalBytes || 0)),
        );
      }
      const body = await content.sealBody({
        text,
        nonce,
        replyTo,
        mentions,
        metadata,
        burn,
        files: uploaded,
      });
      return await content.openMessage(await post(body));
    } catch (error) {
      if (!isPassing(error)) for (const upload of uploads) upload.cancel(api);
      throw error;
    }
  };
}
