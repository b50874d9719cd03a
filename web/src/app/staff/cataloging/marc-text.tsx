// A text area for a MARC record. Its own letters are transparent, and a colored copy with line numbers lies under them.

import type { ReactNode, RefObject } from "react";

interface MarcTextProps {
  text: string;
  onChange: (text: string) => void;
  /** The lines of the stored record. Any other line is marked as changed. */
  storedLines: Set<string>;
  errorLines: number[];
  describedBy: string;
  area: RefObject<HTMLTextAreaElement | null>;
}

export function MarcText({ text, onChange, storedLines, errorLines, describedBy, area }: MarcTextProps): ReactNode {
  const stateOf = (line: string, number: number): string | undefined => {
    if (errorLines.includes(number)) return "wrong";
    return line.trim() && !storedLines.has(line) ? "changed" : undefined;
  };
  return (
    <div className="marc-text" dir="ltr">
      <div aria-hidden="true">
        {text.split("\n").map((line, at) => (
          <div key={at} className={stateOf(line, at + 1)}>
            <ColoredLine line={line} />
          </div>
        ))}
      </div>
      <textarea
        ref={area}
        aria-label="MARC record"
        aria-describedby={describedBy}
        aria-invalid={errorLines.length ? true : undefined}
        autoCapitalize="off"
        autoComplete="off"
        spellCheck={false}
        value={text}
        onChange={(event) => onChange(event.target.value)}
      />
    </div>
  );
}

function ColoredLine({ line }: { line: string }): ReactNode {
  const tag = /^=?\w{3}(?=\s)/.exec(line)?.[0] ?? "";
  const parts = line.slice(tag.length).split(/(\$[a-z0-9])/);
  return (
    <>
      <span className="marc-tag">{tag}</span>
      {parts.map((part, at) => (
        <span key={at} className={at % 2 ? "marc-code" : undefined}>
          {part}
        </span>
      ))}
    </>
  );
}

/** Puts the cursor at the end of a line, whose number counts from 1. */
export function goToLine(area: HTMLTextAreaElement | null, number: number): void {
  if (!area) return;
  const end = area.value.split("\n").slice(0, number).join("\n").length;
  area.setSelectionRange(end, end);
  area.focus();
}

export function LineChanges({ before, after }: { before: string; after: string }): ReactNode {
  const [oldLines, newLines] = [before.split("\n"), after.split("\n")];
  const removed = oldLines.filter((line) => !newLines.includes(line)).map((line) => ({ line, isNew: false }));
  const added = newLines.filter((line) => !oldLines.includes(line)).map((line) => ({ line, isNew: true }));
  const changes = [...removed, ...added].toSorted((one, other) =>
    one.line.slice(0, 4).localeCompare(other.line.slice(0, 4)),
  );
  if (!changes.length) return <p>{before === after ? "No field is changed." : "The fields are in another order."}</p>;
  return (
    <ul className="marc-changes" dir="ltr">
      {changes.map(({ line, isNew }, at) => (
        <li key={at}>{isNew ? <ins>{line}</ins> : <del>{line}</del>}</li>
      ))}
    </ul>
  );
}
