import type { ReactNode } from "react";

import { inWords } from "../ui/words";

/** A field's value, for reading. */
function shown(value: unknown): string {
  if (Array.isArray(value)) return value.map(shown).filter(Boolean).join("\n");
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "string" || typeof value === "number") return String(value);
  if (typeof value !== "object" || value === null) return "";
  if ("label" in value) return shown(value.label);
  const parts = Object.entries(value).filter(([key, part]) => !/^(id|filing)$/.test(key) && part !== false);
  return parts
    .map(([key, part]) => (part === true ? key : shown(part)))
    .filter(Boolean)
    .join(" · ");
}

interface ClashProps {
  name: string;
  mine: unknown;
  theirs: unknown;
  onKeep: () => void;
  onYield: () => void;
}

/** Two edits of one field, side by side. */
export function Clash({ name, mine, theirs, onKeep, onYield }: ClashProps): ReactNode {
  const label = inWords(name.replace(/Id(s?)$/, "$1").replace(/[A-Z]/g, "_$&"));
  const side = (heading: string, value: unknown, button: string, choose: () => void): ReactNode => (
    <div className="field">
      <strong>{heading}</strong>
      <p className="as-typed" dir="auto">
        {shown(value) || "Nothing"}
      </p>
      <button type="button" className="small" onClick={choose}>
        {button}
      </button>
    </div>
  );
  return (
    <fieldset className="repeat">
      <legend>{label}: a colleague changed this too</legend>
      <div className="field-row">
        {side("Yours", mine, "Keep mine", onKeep)}
        {side("Theirs", theirs, "Keep theirs", onYield)}
      </div>
    </fieldset>
  );
}
