// The fields that choose many copies or patrons: by scanning, from a file, or by a filter.

import { type ReactNode, useId } from "react";

import { useBranchOptions } from "../../api/library";
import { Day } from "../../forms/amounts";
import { Folded, type Option, Paragraphs, Row, Text } from "../../forms/fields";
import { useField } from "../../forms/form";
import { optionsOf, Select } from "../../forms/menus";
import type { ItemSelection, PatronSelection } from "../../generated/graphql";
import { useCategories, useCollections, useItemTypes, useShelves } from "../kit/menus";
import { linesOf } from "../kit/values";

export const MARKS: Option[] = optionsOf(
  "CIRCULATING",
  "REFERENCE_ONLY",
  "RESTRICTED",
  "DAMAGED",
  "LOST",
  "WITHDRAWN",
  "IN_PROCESS",
  "ON_ORDER",
);

export interface Chosen<Filter> {
  codes: string;
  filter: Filter;
}

export const filled = <Values extends object>(values: Values): Values =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== "" && value !== null)) as Values;

const codesIn = (text: string): string[] | undefined => (text.trim() ? linesOf(text) : undefined);

export const itemSelection = ({ codes, filter }: Chosen<ItemSelection>): ItemSelection => ({
  ...filled(filter),
  barcodes: codesIn(codes),
});

export const patronSelection = ({ codes, filter }: Chosen<PatronSelection>): PatronSelection => ({
  ...filled(filter),
  cardNumbers: codesIn(codes),
});

/** The first cell of each line of a scanner's file or a saved spreadsheet. */
export async function codesOfFile(file: File): Promise<string[]> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const lines = new TextDecoder(encoding).decode(bytes).split(/[\r\n]+/);
  return lines.map((line) => (line.split(/[,;\t]/)[0] ?? "").replace(/^[="'\s]+|["\s]+$/g, "")).filter(Boolean);
}

export function CodeFile({ onRead }: { onRead: (codes: string[]) => void }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>Or add them from a file</label>
      <input
        id={id}
        type="file"
        accept=".txt,.csv,.tsv"
        onChange={({ target }) => {
          const file = target.files?.[0];
          if (file) void codesOfFile(file).then(onRead);
          target.value = "";
        }}
      />
    </div>
  );
}

function Codes({ label }: { label: string }): ReactNode {
  const field = useField<string>("codes");
  return (
    <>
      <Paragraphs name="codes" label={label} rows={4} hint="Scan or type one on each line." />
      <CodeFile onRead={(codes) => field.set([...linesOf(field.value), ...codes, ""].join("\n"))} />
    </>
  );
}

export function ShelfSelect(props: { name: string; label: string; blank: string; branchId: string }): ReactNode {
  const { branchId, ...select } = props;
  return <Select {...select} options={useShelves(branchId)} />;
}

export function CopyChoice({ filter }: { filter: ItemSelection }): ReactNode {
  return (
    <>
      <Codes label="Barcodes" />
      <Folded label="Choose by a filter">
        <Row>
          <Select name="filter.branchId" label="At branch" blank="Any" options={useBranchOptions()} />
          {filter.branchId && (
            <ShelfSelect name="filter.shelfId" label="On shelf" blank="Any" branchId={filter.branchId} />
          )}
        </Row>
        <Row>
          <Select name="filter.itemTypeId" label="Of item type" blank="Any" options={useItemTypes()} />
          <Select name="filter.collectionId" label="In collection" blank="Any" options={useCollections()} />
          <Select name="filter.mark" label="Marked as" blank="Any" options={MARKS} />
        </Row>
        <Row>
          <Text name="filter.callNumberFrom" label="From call number" />
          <Text name="filter.callNumberTo" label="To call number" />
        </Row>
        <Row>
          <Day name="filter.accessionedSince" label="Accessioned since" />
          <Day name="filter.notSeenSince" label="Not seen since" />
        </Row>
      </Folded>
    </>
  );
}

export function PatronChoice(): ReactNode {
  return (
    <>
      <Codes label="Card numbers" />
      <Folded label="Choose by a filter">
        <Row>
          <Select name="filter.branchId" label="At branch" blank="Any" options={useBranchOptions()} />
          <Select name="filter.categoryId" label="In category" blank="Any" options={useCategories()} />
          <Day name="filter.expiresBy" label="Expiring by" />
        </Row>
      </Folded>
    </>
  );
}
