// A scanner ends each code with Enter, which must not save a form that is only half filled in.

import { type DOMAttributes, type KeyboardEvent, useLayoutEffect, useRef } from "react";

import { scanEndedBy } from "../ui/scans";

/** Whether a field of this name takes a barcode, an ISBN or a card's number. */
export const takesCodes = (name: string): boolean =>
  /(barcode|isbn|card|cardNumber)$|^identifiers?(\.\d+\.value)?$/i.test(name);

/** The handlers of a form's element. Any scan submits an inline form. */
export function useScanning(isInline: boolean): DOMAttributes<HTMLFormElement> {
  // Its text stays selected, so that the next scan replaces it.
  const finished = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (finished.current === document.activeElement) finished.current?.select();
  });
  const release = (): void => void (finished.current = null);

  function onKeyDown({ key, target, currentTarget: form, nativeEvent }: KeyboardEvent<HTMLFormElement>): void {
    release();
    if (key !== "Enter" || !(target instanceof HTMLInputElement) || target.form !== form) return;
    if (!isInline && !target.dataset.code && !scanEndedBy(nativeEvent)) return;
    finished.current = target;
    target.select();

    const fields = [...form.querySelectorAll<HTMLElement>("input:not([type=checkbox]), select, textarea")];
    if (isInline || target.dataset.code === "submits" || fields.length === 1) return;
    nativeEvent.preventDefault();
    const next = fields[fields.indexOf(target) + 1];
    if (next instanceof HTMLInputElement && (next.dataset.code || next.required) && !next.value) next.focus();
  }

  return { onKeyDown, onInput: release, onPointerDown: release };
}
