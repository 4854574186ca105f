import type { RefObject, TextareaHTMLAttributes, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Member } from "../../client/index.ts";
import { formatName } from "../i18n/format.ts";
import { t } from "../i18n/language.ts";
import { Avatar } from "../ui/avatar.tsx";
import { suggestMentions } from "./mentions.ts";
import type { OpenRoom } from "./open-room.ts";

interface MentionPicker {
  list: VNode | false;
  /** For the text box. */
  attributes: TextareaHTMLAttributes<HTMLTextAreaElement>;
  /** Whether the key was the picker's. */
  handleKey(event: KeyboardEvent): boolean;
}

/** Offers names after an `@`. The focus stays in the text box throughout. */
export function useMentionPicker(
  room: OpenRoom,
  field: RefObject<HTMLTextAreaElement | null>,
): MentionPicker {
  const text = room.draft.text.value;
  // Both belong to one text, and lapse when it changes.
  const [state, setState] = useState({ text, moves: 0, dismissed: false });
  const { moves, dismissed } = state.text === text ? state : { moves: 0, dismissed: false };
  const caret = field.current?.value === text ? field.current.selectionStart : 0;
  const { at, matches } = suggestMentions(dismissed ? "" : text.slice(0, caret), room.others.value);
  // A name that is typed out in full needs no picking, and Enter should send.
  const open = matches.some(({ name }) => formatName(name) !== text.slice(at + 1, caret));
  const active = matches.at(moves % matches.length);

  const pick = ({ name }: Member): void => {
    const box = field.current as HTMLTextAreaElement;
    box.setRangeText(`@${formatName(name)} `, at, caret, "end");
    room.draft.write(box.value);
  };

  return {
    attributes: open
      ? {
          "aria-autocomplete": "list",
          "aria-controls": "mentions",
          "aria-activedescendant": `mention-${active?.id}`,
        }
      : {},
    handleKey({ key, shiftKey }) {
      if (!open || !active || shiftKey) return false;
      const step = { ArrowUp: -1, ArrowDown: 1 }[key];
      if (key === "Enter" || key === "Tab") pick(active);
      else if (step || key === "Escape") setState({ text, moves: moves + (step ?? 0), dismissed: !step });
      else return false;
      return true;
    },
    list: open && (
      <div class="mention-picker" id="mentions" role="listbox" aria-label={t.mention}>
        {matches.map((member) => (
          <div
            key={member.id}
            id={`mention-${member.id}`}
            role="option"
            tabIndex={-1}
            aria-selected={member === active}
            onMouseDown={(event) => {
              event.preventDefault();
              pick(member);
            }}
          >
            <Avatar id={member.id} name={member.name} />
            <bdi>{formatName(member.name)}</bdi>
          </div>
        ))}
      </div>
    ),
  };
}
