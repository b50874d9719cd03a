// The server's messages name the API's fields and the command's options. The screen has labels for them.

import { inWords } from "./words";

/** The import form's label for each option of `stemma import`. */
const IMPORT_LABELS: Partial<Record<string, string>> = {
  source: "Whose records they are",
  "number-field": "MARC field of the record number",
  "replace-unrelated": "Let a record replace an unrelated one that has its number",
  "whole-catalog": "The file is the whole catalog of this source",
  "withdraw-missing": "Withdraw what is missing from the file",
  branch: "Branch code for those that name none",
  "create-branches": "Create the branches that the file names",
  "overwrite-edits": "Let the file overwrite edits made here",
  copies: "MARC field of the copies",
  format: "Format",
  encoding: "Encoding",
  table: "What a table lists",
  "date-order": "Order of dates",
  columns: "Column mapping",
  "bibliography-of": "Work that the file is the bibliography of",
};

const DATE_ORDERS = /--date-order dmy or --date-order mdy/g;

/** `pickupBranchId` is `Pickup branch`. */
const fieldInWords = (name: string): string =>
  inWords(name.replace(/Id(s?)$/, "$1").replace(/(?<=[a-z])(?=[A-Z])/g, "_"));

/** A name in backticks is a field if it is on the refusal's path or in camel case. Any other is quoted as it stands. */
export function inScreenWords(message: string, path: string[] = []): string {
  return message.replace(/^the /, "The ").replace(/`([^`]+)`/g, (_, name: string, at: number) => {
    if (!path.includes(name) && !/^[a-z]+([A-Z][a-z]+)+$/.test(name)) return `“${name}”`;
    return at ? fieldInWords(name).toLowerCase() : `“${fieldInWords(name)}”`;
  });
}

/** A line of an import's report, with each option as the form calls it. */
export function importMessageInWords(message: string): string {
  return inScreenWords(message)
    .replace(DATE_ORDERS, "--date-order")
    .replace(/, which --log-level debug shows/, "")
    .replace(/(?<![\w-])--([a-z]+(?:-[a-z]+)*)/g, (option, name: string) =>
      IMPORT_LABELS[name] ? `“${IMPORT_LABELS[name]}”` : option,
    );
}
