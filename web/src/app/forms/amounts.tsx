// Fields for the API's own scalars. The browser refuses what the server could not read.

import type { ReactNode } from "react";

import { described, type FieldProps, Labelled } from "./fields";
import { useField } from "./form";

/** An amount of money, or null while it is blank. */
export function Amount({ name, ...labels }: FieldProps): ReactNode {
  const field = useField<string | null | undefined>(name);
  return (
    <Labelled field={field} {...labels}>
      <input
        inputMode="decimal"
        pattern="\d{1,9}(\.\d{1,2})?"
        title="An amount such as 1.50"
        required={labels.required}
        {...described(field)}
        value={field.value ?? ""}
        onChange={({ target }) => field.set(target.value.trim().replace(",", ".") || null)}
      />
    </Labelled>
  );
}

/** A day of the calendar, or null while it is blank. */
export function Day({ name, ...labels }: FieldProps): ReactNode {
  const field = useField<string | null | undefined>(name);
  return (
    <Labelled field={field} {...labels}>
      <input
        type="date"
        max="9999-12-31"
        required={labels.required}
        {...described(field)}
        value={field.value ?? ""}
        onChange={({ target }) => field.set(target.value || null)}
      />
    </Labelled>
  );
}

const UNITS: Record<string, string> = { H: "hour", D: "day", W: "week", M: "month", Y: "year" };

/** `P1M2D` is `1 month 2 days`. */
export const periodInWords = (period: string): string =>
  [...period.matchAll(/(\d+)([HDWMY])/g)]
    .map(([, number, unit = ""]) => `${number} ${UNITS[unit]}${number === "1" ? "" : "s"}`)
    .join(" ");

/** An ISO 8601 period of one unit, or null while it is blank. One of several units stays until it is changed. */
export function Period({ name, hint, ...labels }: FieldProps): ReactNode {
  const field = useField<string | null | undefined>(name);
  const [first, number = "", unit = "D"] = /^PT?(\d+)([HDWMY])/.exec(field.value ?? "") ?? [];
  const set = (number: string, unit: string): void =>
    field.set(number ? `P${unit === "H" ? "T" : ""}${number}${unit}` : null);
  return (
    <Labelled
      field={field}
      {...labels}
      hint={field.value && first !== field.value ? `Now ${periodInWords(field.value)}.` : hint}
    >
      <div className="period">
        <input
          type="number"
          min={1}
          max={999}
          required={labels.required}
          {...described(field)}
          value={number}
          onChange={({ target }) => set(target.value.replace(/\D/g, ""), unit)}
        />
        <select
          aria-label={`Unit of ${labels.label.toLowerCase()}`}
          value={unit}
          onChange={({ target }) => set(number || "1", target.value)}
        >
          {Object.entries(UNITS).map(([code, unit]) => (
            <option key={code} value={code}>
              {unit}s
            </option>
          ))}
        </select>
      </div>
    </Labelled>
  );
}
