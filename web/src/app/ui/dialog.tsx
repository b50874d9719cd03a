import { type ReactNode, useId, useLayoutEffect, useRef } from "react";
import { createPortal } from "react-dom";

import { Apart } from "./page";
import { isCodeKey, typingField } from "./scans";

interface DialogProps {
  title: string;
  onClose: () => void;
  closeLabel?: string;
  /** Escape does not close it. */
  isFirm?: boolean;
  isWide?: boolean;
  children: ReactNode;
}

/** Open for as long as it is rendered. */
export function Dialog({ title, onClose, closeLabel = "Close", isFirm, isWide, children }: DialogProps): ReactNode {
  const heading = useId();
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return createPortal(
    <dialog
      ref={element}
      className={isWide ? "wide" : undefined}
      aria-labelledby={heading}
      data-firm={isFirm}
      onKeyDown={({ nativeEvent: event, currentTarget }) => {
        if (isFirm && event.key === "Escape") event.preventDefault();
        // A scan goes to the field that takes one, even if a button has the focus.
        if (isCodeKey(event) && !typingField(event) && !(event.target instanceof HTMLSelectElement))
          currentTarget.querySelector<HTMLElement>("[data-code]")?.focus();
      }}
      onCancel={(event) => {
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        event.stopPropagation();
        onClose();
      }}
    >
      <h2 id={heading}>{title}</h2>
      <Apart>{children}</Apart>
      <button type="button" className="plain close" onClick={onClose}>
        {closeLabel}
      </button>
    </dialog>,
    document.body,
  );
}
