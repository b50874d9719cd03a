import { type ReactNode, useEffect, useState } from "react";

import { onSessionChange } from "../api/session";

interface Toast {
  text: string;
  action?: ReactNode;
}

const SECONDS_SHOWN = 6;
let show: (toast: Toast) => void = () => undefined;

/** Says that something was done. One with an action stays until it is dismissed, followed or replaced. */
export function toast(text: string, action?: ReactNode): void {
  show({ text, action });
}

export function Toasts(): ReactNode {
  const [shown, setShown] = useState<Toast>();
  useEffect(() => {
    show = setShown;
    return onSessionChange((isAnotherUser) => isAnotherUser && setShown(undefined));
  }, []);
  useEffect(() => {
    if (!shown || shown.action) return;
    const timer = setTimeout(() => setShown(undefined), SECONDS_SHOWN * 1000);
    return () => clearTimeout(timer);
  }, [shown]);
  return (
    <div className="toasts" role="status">
      {shown && (
        <div
          className="toast"
          key={shown.text}
          onClick={({ target }) => target instanceof HTMLAnchorElement && setShown(undefined)}
        >
          <span>{shown.text}</span>
          {shown.action}
          <button className="plain" aria-label="Dismiss" onClick={() => setShown(undefined)}>
            ×
          </button>
        </div>
      )}
    </div>
  );
}
