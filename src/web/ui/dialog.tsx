import type { ComponentChildren, CSSProperties, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { t } from "../i18n/language.ts";
import { IconButton } from "./icon.tsx";
import { clearToast, Toast } from "./toast.tsx";

interface DialogProps {
  title: string;
  kind: "sheet" | "card" | "menu";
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
    <dialog
      ref={dialog}
      class={kind}
      style={style}
      aria-labelledby={titleId}
      onClose={(event) => event.currentTarget.isConnected && onClose()}
      onMouseDown={(event) => event.target === event.currentTarget && onClose()}
    >
      <div class="dialog-body">
        <div class={kind === "menu" ? "visually-hidden" : "dialog-head"}>
          <h2 id={titleId}>{title}</h2>
          {kind === "sheet" && <IconButton icon="close" label={t.close} onClick={onClose} />}
        </div>
        {children}
      </div>
      <Toast />
    </dialog>
  );
}
