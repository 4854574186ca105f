import type { VNode } from "preact";
import { canEncrypt } from "../boot.ts";
import { t } from "../i18n/language.ts";
import { Note } from "../ui/fields.tsx";
import { Icon } from "../ui/icon.tsx";
import { CreateForm } from "./create-form.tsx";
import { Frame } from "./frame.tsx";
import { SavedRoomList } from "./saved-room-list.tsx";

export function Lobby({ roomWasMissing }: { roomWasMissing?: boolean }): VNode {
  const missing = t.notices["not-found"];
  return (
    <Frame life={0.68} title={t.headline} lead={t.pitch}>
      {roomWasMissing && (
        <Note tone="error">
          <strong>{missing.title}</strong> {missing.body}
        </Note>
      )}
      <SavedRoomList />
      <CreateForm />
      <ul class="promises">
        {[...(canEncrypt ? [t.encrypted] : []), ...t.promises].map((promise) => (
          <li key={promise}>
            <Icon name="check" />
            {promise}
          </li>
        ))}
      </ul>
    </Frame>
  );
}
