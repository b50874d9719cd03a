// A barcode scanner types a code and presses Enter, and the clerk is looking at the book.

import { type ReactNode, useEffect, useRef, useState } from "react";

import { messageOf } from "../../api/client";

export interface Outcome {
  /** Anything but `good` stays on the screen until it is dismissed, whatever is scanned next. */
  tone: "good" | "warn" | "bad";
  headline: string;
  lines?: ReactNode[];
  buttons?: (replace: (outcome: Outcome) => void) => ReactNode;
}

type Entry = Outcome & { key: number; isDismissed?: boolean };

const MOST_KEPT = 30;
const NOTES = { good: [1320], warn: [880, 1175, 880], bad: [196, 196] };
const NOTE_SECONDS = 0.13;
let speaker: AudioContext | undefined;

function sound(tone: Outcome["tone"]): void {
  speaker ??= new AudioContext();
  const volume = new GainNode(speaker, { gain: 0.15 });
  volume.connect(speaker.destination);
  for (const [at, frequency] of NOTES[tone].entries()) {
    const note = new OscillatorNode(speaker, { frequency, type: tone === "bad" ? "square" : "sine" });
    const start = speaker.currentTime + at * NOTE_SECONDS * 1.3;
    note.connect(volume);
    note.start(start);
    note.stop(start + NOTE_SECONDS);
  }
}

export function Scanner({ label, onScan }: { label: string; onScan: (code: string) => Promise<Outcome> }): ReactNode {
  const field = useRef<HTMLInputElement>(null);
  const queue = useRef(Promise.resolve());
  const [entries, setEntries] = useState<Entry[]>([]);

  // A code goes to the field from anywhere else on the page, so its Enter never presses a button.
  useEffect(() => {
    function catchKey({ key, target, ctrlKey, metaKey, altKey }: KeyboardEvent): void {
      const isBusy =
        target instanceof Element && target.closest("input:not([type=checkbox]), textarea, select, dialog");
      if (/^\S$/.test(key) && !isBusy && !ctrlKey && !metaKey && !altKey) field.current?.focus();
    }
    addEventListener("keydown", catchKey);
    return () => removeEventListener("keydown", catchKey);
  }, []);

  /** Scans are carried out in order, however fast they come. */
  function take(code: string): void {
    queue.current = queue.current
      .then(async () => {
        const outcome = await onScan(code).catch((error): Outcome => ({
          tone: "bad",
          headline: `${code} was not recorded`,
          lines: [messageOf(error)],
        }));
        setEntries((entries) => {
          const kept = entries.filter(
            ({ tone, isDismissed }, at) => at < MOST_KEPT || (tone !== "good" && !isDismissed),
          );
          return [{ ...outcome, key: (entries[0]?.key ?? 0) + 1 }, ...kept];
        });
        sound(outcome.tone);
      })
      .catch(() => undefined);
  }

  function change(key: number, to: Partial<Entry>): void {
    setEntries((entries) => entries.map((entry) => (entry.key === key ? { ...entry, ...to } : entry)));
    field.current?.focus();
  }

  return (
    <div className="stack scanner">
      <form
        className="scan"
        onSubmit={(event) => {
          event.preventDefault();
          const code = field.current?.value.trim();
          event.currentTarget.reset();
          if (code) take(code);
        }}
      >
        <label htmlFor="scan">{label}</label>
        <input id="scan" ref={field} autoFocus autoComplete="off" autoCapitalize="off" spellCheck={false} />
        <button className="primary">Enter</button>
      </form>
      <div role="log" aria-live="assertive" aria-label="Scans" className="scans">
        {entries.map(({ key, tone, headline, lines = [], buttons, isDismissed }, at) => {
          const isLoud = !isDismissed && (at === 0 || tone !== "good");
          return (
            <div key={key} className={`outcome ${tone} ${isLoud ? "loud" : ""}`}>
              <div>
                <strong>{headline}</strong>
                {lines.map((line, at) => line && <p key={at}>{line}</p>)}
              </div>
              <div className="actions">
                {buttons?.((outcome) => change(key, { buttons: undefined, ...outcome }))}
                {isLoud && tone !== "good" && (
                  <button className="small" onClick={() => change(key, { isDismissed: true })}>
                    Seen
                  </button>
                )}
              </div>
            </div>
          );
        })}
      </div>
    </div>
  );
}
