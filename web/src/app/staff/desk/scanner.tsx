// A barcode scanner types a code and presses Enter, and the clerk is looking at the book.

import { type ReactNode, useEffect, useEffectEvent, useRef, useState, useSyncExternalStore } from "react";
import { createPortal, flushSync } from "react-dom";
import { Link } from "wouter";

import { Failure, messageOf } from "../../api/client";
import { isCodeKey, scanEndedBy, typingField, undoTyping } from "../../ui/scans";
import { SlipButton } from "../../ui/slip";
import { type Entry, type Outcome, ScanLog } from "./scan-log";

export type { Outcome };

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

/** A scan that got no answer may have been carried out all the same. */
function fateAfter(error: unknown): string {
  const code = error instanceof Failure && error.code;
  if (code === "COMMITTED") return "was recorded";
  return code === "UNREACHABLE" ? "may not have been recorded" : "was not recorded";
}

interface ScannerProps {
  label: string;
  onScan: (code: string) => Promise<Outcome>;
  /** By default, what the scans said goes with the page. */
  log?: ScanLog;
}

export function Scanner({ label, onScan, log: given }: ScannerProps): ReactNode {
  const field = useRef<HTMLInputElement>(null);
  const queue = useRef(Promise.resolve());
  const [log] = useState(() => given ?? new ScanLog());
  const entries = useSyncExternalStore(log.subscribe, log.read);
  const [blocked, setBlocked] = useState<{ code: string; dialog: Element }>();
  useEffect(() => () => log.keepUnseen(), [log]);

  /** Scans are carried out in order, however fast they come. */
  function take(code: string): void {
    const failed = (error: unknown): Outcome => ({
      tone: "bad",
      headline: `${code} ${fateAfter(error)}`,
      lines: [messageOf(error)],
    });
    const carryOut = async (): Promise<void> => {
      const outcome = await onScan(code).catch(failed);
      log.finish(outcome);
      sound(outcome.tone);
    };
    log.begin(code);
    queue.current = queue.current.then(carryOut).catch(() => undefined);
  }

  /** Wherever the focus is, a code is carried out or refused aloud. Only a field that is meant for codes keeps one. */
  const catchKey = useEffectEvent((event: KeyboardEvent): void => {
    const typing = typingField(event);
    if (typing && (typing === field.current || typing.dataset.code)) return;
    const dialog = [...document.querySelectorAll("dialog[open]")].at(-1);
    const scan = scanEndedBy(event);
    if (scan) {
      event.preventDefault();
      event.stopPropagation();
      undoTyping(scan);
      if (!dialog) return take(scan.code);
      setBlocked({ code: scan.code, dialog });
      log.add({ tone: "bad", headline: `${scan.code} was not recorded`, lines: ["A dialog was open. Scan it again."] });
      sound("bad");
    } else if (isCodeKey(event) && !typing) {
      // A dialog that only shows something, such as a slip, gives way.
      if (dialog?.matches(":not([data-firm], :has(form))"))
        flushSync(() => void dialog.dispatchEvent(new Event("cancel", { cancelable: true })));
      field.current?.focus();
    }
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => catchKey(event);
    document.addEventListener("keydown", listener, { capture: true });
    return () => document.removeEventListener("keydown", listener, { capture: true });
  }, []);

  function change(key: number, to: Partial<Entry>): void {
    log.change(key, to);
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
      {blocked &&
        createPortal(
          <p className="notice bad" role="alert">
            {blocked.code} was not recorded. Finish or close this first, and scan it again.
          </p>,
          blocked.dialog,
        )}
      <div role="log" aria-live="assertive" aria-label="Scans" className="scans">
        {entries.map(({ key, tone, headline, title, lines = [], slips = [], link, buttons, isDismissed }, at) => {
          const isLoud = !isDismissed && (at === 0 || tone !== "good");
          return (
            <div key={key} className={`outcome ${tone} ${isLoud ? "loud" : ""}`}>
              <div>
                <strong>{headline}</strong>
                {title && (
                  <p>
                    <bdi>{title}</bdi>
                  </p>
                )}
                {lines.map((line, at) => line && <p key={at}>{line}</p>)}
              </div>
              <div className="actions">
                {buttons?.((outcome) => change(key, { buttons: undefined, ...outcome }))}
                {slips.length > 0 && <SlipButton label={slips.length > 1 ? "Slips" : "Slip"} slips={slips} />}
                {link && (
                  <Link className="button small" href={link.href}>
                    {link.label}
                  </Link>
                )}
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
