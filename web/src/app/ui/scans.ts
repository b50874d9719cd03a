// A barcode scanner is a keyboard. Only its speed tells it from a person.

/** A longer pause starts a new run of keys. */
const PAUSE_MS = 300;
const SLOWEST_MEAN_GAP_MS = 50;
const SHORTEST_CODE = 4;

export interface Scan {
  code: string;
  /** The field that took the keys, with what it held before them. */
  typedInto?: { field: HTMLInputElement | HTMLTextAreaElement; before: string };
}

let run: (Scan & { startedAt: number; lastAt: number }) | undefined;
const scans = new WeakMap<Event, Scan>();

/** The scan that this press of Enter ends, if it ends one. */
export const scanEndedBy = (event: Event): Scan | undefined => scans.get(event);

/** Whether a key could be part of a code. */
export const isCodeKey = ({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean =>
  /^\S$/.test(key) && !ctrlKey && !metaKey && !altKey;

/** The field for text, numbers or dates that an event is aimed at. */
export function typingField({ target }: Event): HTMLInputElement | HTMLTextAreaElement | undefined {
  const isField = target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement;
  return isField && !["checkbox", "radio", "file"].includes(target.type) ? target : undefined;
}

/** Takes a scan out of a field that it was not meant for. */
export function undoTyping({ typedInto }: Scan): void {
  if (!typedInto) return;
  const { field, before } = typedInto;
  // React would ignore the event if the value were assigned through the element's own property.
  Reflect.set(Object.getPrototypeOf(field) as object, "value", before, field);
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

function watch(event: KeyboardEvent): void {
  const { key, timeStamp } = event;
  const field = typingField(event);
  // A password manager types as fast as a scanner.
  if (event.repeat || field?.type === "password" || (run && timeStamp - run.lastAt > PAUSE_MS)) run = undefined;
  if (key === "Enter") {
    const isFast = run && (timeStamp - run.startedAt) / run.code.length <= SLOWEST_MEAN_GAP_MS;
    if (run && isFast && run.code.length >= SHORTEST_CODE && /^\S*\d\S*$/.test(run.code)) {
      scans.set(event, run);
      // Its Enter must not press whatever has the focus.
      if (!field) event.preventDefault();
    }
    run = undefined;
  } else if (key === " " || isCodeKey(event)) {
    run ??= { code: "", typedInto: field && { field, before: field.value }, startedAt: timeStamp, lastAt: timeStamp };
    run.code += key;
    run.lastAt = timeStamp;
  }
}

addEventListener("keydown", watch, { capture: true });
