import type { VNode } from "preact";
import type { Presence } from "../../client/index.ts";
import { formatName } from "../i18n/format.ts";

/** The colour comes from the id, so two members who take the same name still look different. */
export function Avatar({ id, name, presence }: { id: string; name: string; presence?: Presence }): VNode {
  const hue = Number.parseInt(id.slice(0, 4), 16) % 360;
  const [initial = ""] = formatName(name);
  return (
    <span
      class="avatar"
      style={{ "--hue": hue }}
      data-initial={initial.toUpperCase()}
      data-presence={presence}
      aria-hidden="true"
    />
  );
}
