import type { AriaAttributes, InputHTMLAttributes, ReactNode } from "react";

import { type Field, useField } from "./form";
import { takesCodes } from "./scanning";

export interface FieldProps {
  name: string;
  label: string;
  hint?: string;
  required?: boolean;
}

/** Ties a control to its label, its hint and its refusal. */
export function described({ id, problem }: Omit<Field<unknown>, "set">): AriaAttributes & { id: string } {
  return { id, "aria-invalid": problem ? true : undefined, "aria-describedby": `${id}-notes` };
}

export function Notes({ field, hint }: { field: Omit<Field<unknown>, "set">; hint?: string }): ReactNode {
  return (
    <div id={`${field.id}-notes`} className="field-notes">
      {field.problem && (
        <p className="problem" role="alert">
          {field.problem}
        </p>
      )}
      {hint && <p className="hint">{hint}</p>}
    </div>
  );
}

type LabelledProps = Omit<FieldProps, "name"> & { field: Omit<Field<unknown>, "set">; children: ReactNode };

export function Labelled({ field, label, hint, required, children }: LabelledProps): ReactNode {
  return (
    <div className="field">
      <label htmlFor={field.id} id={`${field.id}-label`} className={required ? "required" : undefined}>
        {label}
      </label>
      {children}
      <Notes field={field} hint={hint} />
    </div>
  );
}

type TextProps = FieldProps &
  InputHTMLAttributes<HTMLInputElement> & {
    /** A code that is scanned into it submits the form, although that has other fields. */
    submitsOnScan?: boolean;
  };

export function Text({ name, label, hint, submitsOnScan, ...rest }: TextProps): ReactNode {
  const field = useField<string | null | undefined>(name);
  return (
    <Labelled field={field} label={label} hint={hint} required={rest.required}>
      <input
        dir="auto"
        autoComplete="off"
        data-code={submitsOnScan ? "submits" : takesCodes(name) ? "fills" : undefined}
        {...rest}
        {...described(field)}
        value={field.value ?? ""}
        onChange={(event) => field.set(event.target.value)}
      />
    </Labelled>
  );
}

/** A whole number, or null while it is blank. */
export function Whole({ name, min = 0, ...labels }: FieldProps & { min?: number }): ReactNode {
  const field = useField<number | null | undefined>(name);
  return (
    <Labelled field={field} {...labels}>
      <input
        type="number"
        min={min}
        max={1_000_000}
        required={labels.required}
        {...described(field)}
        value={field.value ?? ""}
        onChange={({ target }) => field.set(target.value === "" ? null : target.valueAsNumber)}
      />
    </Labelled>
  );
}

export function Paragraphs({ name, rows = 3, ...labels }: FieldProps & { rows?: number }): ReactNode {
  const field = useField<string | null | undefined>(name);
  return (
    <Labelled field={field} {...labels}>
      <textarea
        dir="auto"
        rows={rows}
        required={labels.required}
        {...described(field)}
        value={field.value ?? ""}
        onChange={(event) => field.set(event.target.value)}
      />
    </Labelled>
  );
}

export function Check({ name, label, hint }: FieldProps): ReactNode {
  const field = useField<boolean | null | undefined>(name);
  return (
    <div className="field check">
      <label>
        <input
          type="checkbox"
          {...described(field)}
          checked={field.value ?? false}
          onChange={(event) => field.set(event.target.checked)}
        />
        {label}
      </label>
      <Notes field={field} hint={hint} />
    </div>
  );
}

export interface Option {
  id: string;
  label: string;
  detail?: string;
}

/** Any number of the options, as a list of their ids. */
export function Checks({ name, label, hint, required, options }: FieldProps & { options: Option[] }): ReactNode {
  const field = useField<string[]>(name);
  const toggled = (id: string): string[] =>
    field.value.includes(id) ? field.value.filter((other) => other !== id) : [...field.value, id];
  return (
    <fieldset className="field check">
      <legend className={required ? "required" : undefined}>{label}</legend>
      {options.map(({ id, label, detail }) => (
        <label key={id}>
          <input type="checkbox" checked={field.value.includes(id)} onChange={() => field.set(toggled(id))} />
          <span>
            <bdi>{label}</bdi> {detail && <span className="muted">{detail}</span>}
          </span>
        </label>
      ))}
      <Notes field={field} hint={hint} />
    </fieldset>
  );
}

/** Fields side by side, where there is room. */
export function Row({ children }: { children: ReactNode }): ReactNode {
  return <div className="field-row">{children}</div>;
}

interface RepeatProps<Entry> extends FieldProps {
  noun: string;
  blank: Entry;
  children: (path: string) => ReactNode;
}

/** A list of entries, each with the same fields. */
export function Repeat<Entry>({ name, label, hint, noun, blank, children }: RepeatProps<Entry>): ReactNode {
  const field = useField<Entry[]>(name);
  const entries = field.value;
  const raised = (at: number): Entry[] => entries.toSpliced(at - 1, 2, ...entries.slice(at - 1, at + 1).reverse());
  return (
    <fieldset className="repeat">
      <legend>{label}</legend>
      {entries.map((_, at) => (
        <div className="repeat-entry" key={at} role="group" aria-label={`${noun} ${at + 1}`}>
          <Row>{children(`${name}.${at}`)}</Row>
          <div className="repeat-buttons">
            <button type="button" className="plain" disabled={at === 0} onClick={() => field.set(raised(at))}>
              Move up
            </button>
            <button type="button" className="plain" onClick={() => field.set(entries.toSpliced(at, 1))}>
              Remove
            </button>
          </div>
        </div>
      ))}
      <Notes field={field} hint={hint} />
      <button type="button" className="small" onClick={() => field.set([...entries, blank])}>
        Add {noun}
      </button>
    </fieldset>
  );
}

/** Fields that most people can pass over. */
export function Folded({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <details className="folded">
      <summary>{label}</summary>
      <div className="form">{children}</div>
    </details>
  );
}

/** The field `file`. A file cannot be kept in a draft, so it is not among the form's values. */
export function FileField({
  hint,
  accept,
  onChoose,
}: {
  hint: string;
  accept?: string;
  onChoose: (file?: File) => void;
}): ReactNode {
  const field = useField("file");
  return (
    <Labelled field={field} label="File" required hint={hint}>
      <input
        type="file"
        accept={accept}
        required
        {...described(field)}
        onChange={(event) => onChoose(event.target.files?.[0])}
      />
    </Labelled>
  );
}
