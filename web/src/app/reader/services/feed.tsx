import { type ReactNode, useId, useRef, useState } from "react";

import { reachable } from "../../site";

/** The address of an iCalendar feed, to copy or to open. */
export function Feed({ url: given, label }: { url: string; label: string }): ReactNode {
  const url = reachable(given);
  const id = useId();
  const box = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState("");
  // Copying a selection needs no HTTPS, as the clipboard API would.
  function copy(): void {
    box.current?.select();
    setOutcome(document.execCommand("copy") ? "Copied." : "It is selected. Press Ctrl+C to copy it.");
  }
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input id={id} ref={box} readOnly value={url} onFocus={({ target }) => target.select()} />
      <div className="actions feed-actions">
        <button type="button" className="small" onClick={copy}>
          Copy <span className="unseen">{label}</span>
        </button>
        <a href={url.replace(/^http/, "webcal")}>Open in my calendar program</a>
        <span className="muted" role="status">
          {outcome}
        </span>
      </div>
    </div>
  );
}
