import { type ReactNode, useState } from "react";

import { cache, type Payload } from "../../api/client";
import { sendFile } from "../../api/files";

import { Check, FileField, Folded, Paragraphs, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Select } from "../../forms/menus";
import { addressOf, go } from "../../shell/navigation";

/** Each name is that of a parameter of `POST /imports`. */
type Options = Record<string, string | boolean | null>;

const INITIAL: Options = { source: "library" };
const FORMATS = [
  { id: "marc", label: "MARC 21 (ISO 2709)" },
  { id: "marcxml", label: "MARCXML" },
  { id: "marc-json", label: "MARC in JSON" },
  { id: "mrk", label: "MarcEdit text" },
  { id: "csv", label: "CSV or TSV" },
  { id: "xlsx", label: "Workbook" },
  { id: "turtle", label: "Turtle or N-Triples" },
  { id: "rdfxml", label: "RDF/XML" },
  { id: "jsonld", label: "JSON-LD" },
  { id: "ris", label: "RIS" },
  { id: "bibtex", label: "BibTeX" },
  { id: "csl-json", label: "CSL-JSON" },
];
const TABLES = [
  { id: "titles", label: "Titles" },
  { id: "copies", label: "Copies" },
  { id: "patrons", label: "Patrons" },
  { id: "loans", label: "Loans" },
  { id: "holds", label: "Holds" },
  { id: "balances", label: "Balances" },
  { id: "citations", label: "Citations" },
];
const DATE_ORDERS = [
  { id: "dmy", label: "Day first: 31/12/2026" },
  { id: "mdy", label: "Month first: 12/31/2026" },
];

/** The last dry run, kept so that its file can be imported without being chosen again. */
let lastDryRun: { id: string; file?: File; options: Options } | undefined;

async function send(file: File | undefined, options: Options): Promise<Payload & { id?: string }> {
  const texts = Object.fromEntries(Object.entries(options).map(([name, value]) => [name, value ? String(value) : ""]));
  const sent = await sendFile(addressOf("imports", { ...texts, name: file?.name }), file);
  if (sent.id) lastDryRun = options["dry-run"] ? { id: sent.id, file, options } : undefined;
  return sent;
}

export function showImport({ id }: Payload & { id?: string }): void {
  go(`/staff/imports/${id}`);
  void cache.invalidateQueries();
}

/** Gives the function that imports a dry run's file with the same options, if this page still has the file. */
export function importAfterDryRun(id: string): (() => Promise<Payload & { id?: string }>) | undefined {
  if (lastDryRun?.id !== id) return undefined;
  const { file, options } = lastDryRun;
  return () => send(file, { ...options, "dry-run": false });
}

export function ImportForm(): ReactNode {
  const [file, setFile] = useState<File>();
  return (
    <Form
      draft="import"
      label="Import the file"
      initial={INITIAL}
      submit={(options) => send(file, options)}
      onDone={showImport}
    >
      <FileField
        hint="MARC, a spreadsheet, BIBFRAME, or a reference manager’s file. It may be gzipped."
        onChoose={setFile}
      />
      <Text
        name="source"
        label="Whose records they are"
        required
        hint="Use the same name each time for files from the same place, and another for each other place."
      />
      <Check name="dry-run" label="Dry run" hint="Gives the whole report, and stores nothing." />
      <Folded label="Records that are already here">
        <Text
          name="number-field"
          label="MARC field of the record number"
          hint="Only if it is neither Koha’s 999 $c nor the 001. For example 907a."
        />
        <Check
          name="replace-unrelated"
          label="Let a record replace an unrelated one that has its number"
          hint="Copies, loans and holds then belong to the new title."
        />
        <Check
          name="whole-catalog"
          label="The file is the whole catalog of this source"
          hint="The report lists what is missing from it."
        />
        <Check name="withdraw-missing" label="Withdraw what is missing from the file" />
      </Folded>
      <Folded label="Copies and patrons">
        <Text name="branch" label="Branch code for those that name none" />
        <Check
          name="create-branches"
          label="Create the branches that the file names"
          hint="They get the server’s time zone."
        />
        <Check
          name="overwrite-edits"
          label="Let the file overwrite edits made here"
          hint="Otherwise an edit to a copy or a patron stays, and the report names it."
        />
        <Text
          name="copies"
          label="MARC field of the copies"
          hint="Only if it is not a usual one. For example 949 barcode=i branch=l callNumber=ab."
        />
      </Folded>
      <Folded label="How to read the file">
        <Row>
          <Select name="format" label="Format" blank="Detect it" options={FORMATS} />
          <Text name="encoding" label="Encoding" hint="Only if accents come out wrong, such as windows-1250." />
        </Row>
        <Row>
          <Select name="table" label="What a table lists" blank="Detect it" options={TABLES} />
          <Select name="date-order" label="Order of dates" blank="Detect it" options={DATE_ORDERS} />
        </Row>
        <Paragraphs name="columns" label="Column mapping" hint="Only for a table whose headings are not recognized." />
        <Text
          name="bibliography-of"
          label="Work that the file is the bibliography of"
          hint="Its id, record number, ISBN or DOI. Only for a reference manager’s file."
        />
      </Folded>
    </Form>
  );
}
