import type { ReactNode } from "react";

import { type FieldProps, Notes, type Option } from "./fields";
import { useField } from "./form";

/** One of a few options that are all in view, as its id. */
export function Radios({ name, label, hint, required, options }: FieldProps & { options: Option[] }): ReactNode {
  const field = useField<string | null | undefined>(name);
  return (
    <fieldset className="field check" aria-describedby={`${field.id}-notes`}>
      <legend className={required ? "required" : undefined}>{label}</legend>
      {options.map(({ id, label, detail }) => (
        <label key={id}>
          <input
            type="radio"
            name={field.id}
            required={required}
            checked={field.value === id}
            onChange={() => field.set(id)}
          />
          <span>
            <bdi>{label}</bdi> {detail && <span className="muted">{detail}</span>}
          </span>
        </label>
      ))}
      <Notes field={field} hint={hint} />
    </fieldset>
  );
}
