// Between what a form holds and what the API takes.

export const orNull = (text: string | null | undefined): string | null => text?.trim() || null;

export const linesOf = (text: string): string[] =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

/** The fields that were changed. The others then go on following their records. */
export function changedIn<Input extends object>(input: Input, edits: object): Partial<Input> {
  return Object.fromEntries(Object.entries(input).filter(([name]) => name in edits)) as Partial<Input>;
}

/** A form's first value, with the wider type of all that the field can come to hold. */
export const startingAs = <Value>(value: Value): Value => value;
