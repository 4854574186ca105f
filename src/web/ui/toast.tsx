import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { explain } from "../i18n/explain.ts";

const current = signal<{ text: string; spoken?: boolean }>();
let timer: ReturnType<typeof setTimeout> | undefined;

function say(next: typeof current.value): void {
  current.value = next;
  clearTimeout(timer);
  if (next) timer = setTimeout(clearToast, 2_500 + next.text.length * 50);
}

export const toast = (text: string): void => say({ text });
/** For screen readers only. */
export const announce = (text: string): void => say({ text, spoken: true });
export const clearToast = (): void => say(undefined);

/** Resolves to the result of `work`, or shows why it failed. */
export function attempt<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => void toast(explain(error)));
}

/** An open dialog hides the page from screen readers, so each has one of these too. */
export function Toast(): VNode {
  const { text, spoken } = current.value ?? {};
  return (
    <div class="toast" role="status">
      {text && <p class={spoken ? "visually-hidden" : undefined}>{text}</p>}
    </div>
  );
}
