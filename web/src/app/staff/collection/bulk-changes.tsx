import { type ReactNode, useState } from "react";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Action } from "../../forms/action";
import { Amount } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LastDay } from "../../forms/last-day";
import { Select } from "../../forms/menus";
import type {
  BulkOutcomeFragment,
  ItemsChangeInput,
  ItemSelection,
  PatronsChangeInput,
  PatronSelection,
} from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { dayAndTime, shortened } from "../../ui/words";
import { useCategories, useCollections, useItemTypes } from "../kit/menus";
import { TabbedPage } from "../kit/tabbed-page";
import { startingAs } from "../kit/values";
import { CopyChoice, filled, itemSelection, MARKS, PatronChoice, patronSelection, ShelfSelect } from "./selection";

graphql(`
  fragment BulkOutcome on BulkReport { changed unchanged refused unknown lines { code name changes refusal } }
`);
const ChangeItems = graphql(`
  mutation ItemsChange($input: ItemsChangeInput!) {
    itemsChange(input: $input) { report { ...BulkOutcome } errors { ...Refusal } }
  }
`);
const ChangePatrons = graphql(`
  mutation PatronsChange($input: PatronsChangeInput!) {
    patronsChange(input: $input) { report { ...BulkOutcome } errors { ...Refusal } }
  }
`);
const Undo = graphql(`
  mutation BulkChangeUndo($input: BulkChangeUndoInput!) {
    bulkChangeUndo(input: $input) { report { ...BulkOutcome } errors { ...Refusal } }
  }
`);
const Past = graphql(`query BulkChanges { bulkChanges { number summary count madeAt undoneAt } }`);

const SAME = "As it is";
const VISIBILITIES = [
  { id: "shown", label: "Shown to readers" },
  { id: "hidden", label: "Hidden from readers" },
];

export default function BulkChanges(): ReactNode {
  return (
    <TabbedPage
      title="Change many at once"
      lead="Choose copies or patrons, say what changes, and check the preview."
      path="/staff/bulk"
      tabs={{ copies: <Copies />, patrons: <Patrons />, history: <History /> }}
    />
  );
}

function Copies(): ReactNode {
  const { params } = useAddress();
  const [branches, itemTypes, collections] = [useBranchOptions(), useItemTypes(), useCollections()];
  const fromAddress = ["branchId", "shelfId", "callNumberFrom", "callNumberTo", "notSeenSince"];
  const initial = {
    codes: "",
    filter: startingAs<ItemSelection>(Object.fromEntries(fromAddress.map((name) => [name, params.get(name)]))),
    change: startingAs<Omit<ItemsChangeInput, "selection">>({}),
    visibility: startingAs<string | null>(null),
  };
  return (
    <PreviewedForm
      initial={initial}
      run={(values, dryRun) => {
        const isHidden = values.visibility ? values.visibility === "hidden" : null;
        return mutate(ChangeItems, {
          input: { ...filled(values.change), isHidden, selection: itemSelection(values), dryRun },
        });
      }}
    >
      {({ filter, change }) => {
        const branchId = change.branchId ?? filter.branchId;
        return (
          <>
            <CopyChoice filter={filter} />
            <Row>
              <Select name="change.branchId" label="New branch" blank={SAME} options={branches} />
              {branchId && <ShelfSelect name="change.shelfId" label="New shelf" blank={SAME} branchId={branchId} />}
              <Select name="change.mark" label="New mark" blank={SAME} options={MARKS} />
            </Row>
            <Row>
              <Select name="change.itemTypeId" label="New item type" blank={SAME} options={itemTypes} />
              <Select name="change.collectionId" label="New collection" blank={SAME} options={collections} />
              <Select name="visibility" label="Visibility" blank={SAME} options={VISIBILITIES} />
            </Row>
            <Row>
              <Amount name="change.replacementPrice" label="New replacement price" />
              <Text name="change.note" label="New note for staff" />
              <Text name="change.publicNote" label="New note for readers" />
            </Row>
          </>
        );
      }}
    </PreviewedForm>
  );
}

function Patrons(): ReactNode {
  const [branches, categories] = [useBranchOptions(), useCategories()];
  const initial = {
    codes: "",
    filter: startingAs<PatronSelection>({}),
    change: startingAs<Omit<PatronsChangeInput, "selection">>({}),
  };
  return (
    <PreviewedForm
      initial={initial}
      run={(values, dryRun) =>
        mutate(ChangePatrons, { input: { ...filled(values.change), selection: patronSelection(values), dryRun } })
      }
    >
      {() => (
        <>
          <PatronChoice />
          <Row>
            <Select name="change.branchId" label="New branch" blank={SAME} options={branches} />
            <Select name="change.categoryId" label="New category" blank={SAME} options={categories} />
            <LastDay
              name="change.expiryDate"
              label="New last day of the card"
              ifPast="The cards are expired, and cannot borrow."
            />
          </Row>
        </>
      )}
    </PreviewedForm>
  );
}

interface PreviewedFormProps<Values> {
  initial: Values;
  run: (values: Values, dryRun: boolean) => Promise<Payload & { report?: BulkOutcomeFragment | null }>;
  children: (values: Values) => ReactNode;
}

/** The change can be made only while the fields are as they were previewed. */
function PreviewedForm<Values extends object>({ initial, run, children }: PreviewedFormProps<Values>): ReactNode {
  const [shown, setShown] = useState<{ asked: string; report?: BulkOutcomeFragment | null; isMade: boolean }>();
  return (
    <Form
      isKept
      label="Preview"
      initial={initial}
      submit={(values) => run(values, true)}
      onDone={({ report }, values) => setShown({ asked: JSON.stringify(values), report, isMade: false })}
    >
      {(values) => (
        <>
          {children(values)}
          {shown?.report && shown.asked === JSON.stringify(values) && (
            <div className="stack">
              <Outcome report={shown.report} verb={shown.isMade ? "Changed" : "To change"} />
              {!shown.isMade && shown.report.changed > 0 && (
                <Action
                  look="primary"
                  run={() => run(values, false)}
                  done={({ report }) => setShown({ ...shown, report, isMade: true })}
                >
                  Make the change
                </Action>
              )}
            </div>
          )}
        </>
      )}
    </Form>
  );
}

function Outcome({ report, verb }: { report: BulkOutcomeFragment; verb: string }): ReactNode {
  const { changed, unchanged, refused, unknown, lines } = report;
  return (
    <>
      <p role="status">
        {`${verb}: ${changed}. Already so: ${unchanged}. Refused: ${refused}. Not found: ${unknown.length}.`}
      </p>
      {unknown.length > 0 && <p className="problem">Not found: {shortened(unknown.join(", "), 1_000)}</p>}
      <Table
        label="Changes"
        rows={lines}
        empty="Nothing changes."
        columns={[
          ["Number", ({ code }) => code],
          ["Title or name", ({ name }) => <bdi>{name}</bdi>],
          [
            "Change",
            ({ changes, refusal }) => (refusal ? <span className="problem">{refusal}</span> : changes.join("; ")),
          ],
        ]}
      />
      {changed + refused > lines.length && <p className="muted">Only the first {lines.length} are listed.</p>}
    </>
  );
}

function History(): ReactNode {
  const changes = useData(Past, {}).bulkChanges ?? [];
  const [undone, setUndone] = useState<BulkOutcomeFragment | null>();
  return (
    <div className="stack">
      {undone && <Outcome report={undone} verb="Taken back" />}
      <Table
        label="Past changes"
        rows={changes}
        empty="Nothing has been changed in this way yet."
        columns={[
          ["Made", ({ madeAt }) => dayAndTime(madeAt)],
          ["What", ({ summary }) => summary],
          ["How many", ({ count }) => count, "number"],
          [
            "Undo",
            ({ number, undoneAt }) =>
              undoneAt ? (
                `Undone ${dayAndTime(undoneAt)}`
              ) : (
                <Action
                  run={() => mutate(Undo, { input: { number } })}
                  confirm="What has been changed again since stays as it is."
                  done={({ report }) => setUndone(report)}
                >
                  Undo
                </Action>
              ),
            "buttons",
          ],
        ]}
      />
    </div>
  );
}
