import { t } from "../i18n/language.ts";
import { toast } from "../ui/toast.tsx";

/** Copies `text`, and says whether that worked. */
export async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    toast(t.copied);
  } catch {
    toast(copyByCommand(text) ? t.copied : t.copyFailed);
  }
}

/** The old way, which is the only one on plain HTTP. */
function copyByCommand(text: string): boolean {
  const focused = document.activeElement as HTMLElement | null;
  const field = Object.assign(document.createElement("textarea"), {
    value: text,
    readOnly: true,
    className: "visually-hidden",
  });
  // Nothing outside an open dialog can be selected.
  (focused?.closest("dialog[open]") ?? document.body).append(field);
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  focused?.focus();
  return copied;
}
