import { type ReactNode, useState } from "react";
import { createPortal } from "react-dom";

import { type Payload, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useSession } from "../../api/session";
import { Folded, Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Select } from "../../forms/menus";
import type {
  ItemLabelKind,
  ItemSelection,
  LabelPaper,
  LabelSheetInput,
  PatronSelection,
  SheetsFragment,
  Symbology,
} from "../../generated/graphql";
import { count } from "../../ui/words";
import { TabbedPage } from "../kit/tabbed-page";
import { startingAs } from "../kit/values";
import { CopyChoice, itemSelection, PatronChoice, patronSelection } from "./selection";

graphql(`fragment Sheets on LabelSheets { pages count problems errors { ...Refusal } }`);
const ItemLabels = graphql(`
  query ItemLabels($selection: ItemSelection!, $kind: ItemLabelKind!, $sheet: LabelSheetInput) {
    sheets: itemLabels(selection: $selection, kind: $kind, sheet: $sheet) { ...Sheets }
  }
`);
const PatronCards = graphql(`
  query PatronCards($selection: PatronSelection!, $sheet: LabelSheetInput) {
    sheets: patronCards(selection: $selection, sheet: $sheet) { ...Sheets }
  }
`);

const SYMBOLOGIES = [
  { id: "CODE_39", label: "Code 39" },
  { id: "CODABAR", label: "Codabar" },
];
const PAPERS = [
  { id: "A4", label: "A4" },
  { id: "LETTER", label: "US Letter" },
];
const LENGTHS = { width: "Width", height: "Height", columnGap: "Gap across", rowGap: "Gap down" };

const INITIAL = {
  codes: "",
  filter: startingAs<ItemSelection & PatronSelection>({}),
  symbology: startingAs<Symbology>("CODE_39"),
  paper: startingAs<LabelPaper>("A4"),
  skip: startingAs<number | null>(0),
  columns: startingAs<number | null>(null),
  rows: startingAs<number | null>(null),
  width: "",
  height: "",
  columnGap: "",
  rowGap: "",
};

function sheetOf({ symbology, paper, skip, columns, rows, ...values }: typeof INITIAL): LabelSheetInput {
  const length = (name: keyof typeof LENGTHS): number => Number(values[name]);
  const hasGrid = Boolean(columns) || Boolean(rows) || Boolean(values.width) || Boolean(values.height);
  const grid = {
    columns: columns ?? 0,
    rows: rows ?? 0,
    width: length("width"),
    height: length("height"),
    columnGap: length("columnGap"),
    rowGap: length("rowGap"),
  };
  return { symbology, paper, skip, grid: hasGrid ? grid : null };
}

export default function Labels(): ReactNode {
  const printsCards = useSession()?.account.roles.includes("CLERK");
  return (
    <TabbedPage
      title="Labels and cards"
      lead="Print at 100%, with no margins. Try plain paper first."
      path="/staff/labels"
      tabs={{
        barcodes: <SheetForm kind="BARCODE" />,
        spines: <SheetForm kind="SPINE" />,
        ...(printsCards && { cards: <SheetForm /> }),
      }}
    />
  );
}

/** Without a kind of label, it makes patrons' cards. */
function SheetForm({ kind }: { kind?: ItemLabelKind }): ReactNode {
  const [made, setMade] = useState<{ sheets: SheetsFragment; paper: LabelPaper }>();
  async function make(values: typeof INITIAL): Promise<Payload> {
    setMade(undefined);
    const sheet = sheetOf(values);
    const { sheets } = kind
      ? await request(ItemLabels, { selection: itemSelection(values), kind, sheet })
      : await request(PatronCards, { selection: patronSelection(values), sheet });
    if (sheets && !sheets.errors.length) setMade({ sheets, paper: values.paper });
    return { errors: sheets?.errors ?? [] };
  }
  return (
    <div className="stack">
      <Form isKept label="Make the sheets" initial={INITIAL} submit={make}>
        {({ filter }) => (
          <>
            {kind ? <CopyChoice filter={filter} /> : <PatronChoice />}
            <Row>
              {kind !== "SPINE" && <Select name="symbology" label="Kind of barcode" options={SYMBOLOGIES} required />}
              <Select name="paper" label="Paper" options={PAPERS} required />
              <Whole name="skip" label="Already used on the first sheet" />
            </Row>
            <Folded label="Another size of label">
              <Row>
                <Whole name="columns" label="Labels across" min={1} />
                <Whole name="rows" label="Labels down" min={1} />
              </Row>
              <Row>
                {Object.entries(LENGTHS).map(([name, label]) => (
                  <Text key={name} name={name} label={`${label} in mm`} type="number" min={0} step="any" />
                ))}
              </Row>
            </Folded>
          </>
        )}
      </Form>
      {made && <Made {...made} />}
    </div>
  );
}

function Made({ sheets, paper }: { sheets: SheetsFragment; paper: LabelPaper }): ReactNode {
  const pages = sheets.pages.map((svg, at) => (
    <img key={at} alt={`Sheet ${at + 1}`} src={`data:image/svg+xml,${encodeURIComponent(svg)}`} />
  ));
  return (
    <>
      {sheets.problems.length > 0 && (
        <div className="notice bad" role="alert">
          <ul aria-label="Left out">
            {sheets.problems.map((problem, at) => (
              <li key={at}>{problem}</li>
            ))}
          </ul>
        </div>
      )}
      <div className="actions">
        <p role="status">{`${count(sheets.count, "label")} on ${count(pages.length, "sheet")}.`}</p>
        {pages.length > 0 && (
          <button className="primary" onClick={() => print()}>
            Print
          </button>
        )}
      </div>
      <div className="label-previews">{pages}</div>
      {createPortal(<div className={`label-pages ${paper.toLowerCase()}`}>{pages}</div>, document.body)}
    </>
  );
}
