import type { ComponentChildren, CSSProperties, TargetedMouseEvent, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { t } from "../i18n/language.ts";
import { IconButton } from "./icon.tsx";
import { clearToast, Toast } from "./toast.tsx";

interface DialogProps {
  title: string;
  /** A card asks or shows something that a stray tap beside it must not dismiss. */
  kind: "sheet" | "card" | "menu" | "picture";
  style?: CSSProperties;
  onClose(): void;
  children: ComponentChildren;
}

/** The browser's modal dialog, which holds the focus and gives it back. It is open while it is rendered. */
export function Dialog({ title, kind, style, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    clearToast();
    element?.showModal();
    return () => element?.close();
  }, []);

  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: Escape closes a dialog by itself
    <dialog
      ref={dialog}
      class={kind}
      style={style}
      aria-labelledby={titleId}
      onClose={(event) => event.currentTarget.isConnected && onClose()}
      onClick={(event) => kind !== "card" && isOnBackdrop(event) && onClose()}
    >
      <div class="dialog-body">
        <div class={kind === "menu" ? "visually-hidden" : "dialog-head"}>
          <h2 id={titleId}>{title}</h2>
          {(kind === "sheet" || kind === "picture") && (
            <IconButton icon="close" label={t.close} onClick={onClose} />
          )}
        </div>
        {children}
      </div>
      <Toast />
    </dialog>
  );
}

/** A click on the backdrop has the dialog as its target, but so has one on its scroll bar. */
function isOnBackdrop({ target, currentTarget, x, y }: TargetedMouseEvent<HTMLElement>): boolean {
  const { left, right, top, bottom } = currentTarget.getBoundingClientRect();
  return target === currentTarget && (x < left || x > right || y < top || y > bottom);
}
