import type { VNode } from "preact";
import type { Message, Opened } from "../../client/index.ts";
import { isolate } from "../i18n/format.ts";
import { t } from "../i18n/language.ts";
import { MessageBody } from "../room/message-body.tsx";
import type { OpenRoom } from "../room/open-room.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Note } from "../ui/fields.tsx";

interface BurningProps {
  room: OpenRoom;
  message: Opened<Message>;
  onClose(): void;
}

/** The one showing of a message that burns after reading. */
export function Burning({ room, message, onClose }: BurningProps): VNode {
  return (
    <Dialog kind="card" title={isolate(room.senderOf(message))} onClose={onClose}>
      <div class="bubble">
        <MessageBody room={room} message={message} />
      </div>
      <Note icon="flame">{t.burnHint}</Note>
      <button type="button" class="button primary" onClick={onClose}>
        {t.close}
      </button>
    </Dialog>
  );
}
