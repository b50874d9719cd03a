import type { ReactNode } from "react";
import { Redirect, useParams } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Action } from "../../forms/action";
import { BranchFilter, Filter } from "../../forms/filters";
import { JumpTo } from "../../forms/jump-to";
import { CopyStatus } from "../../reader/stock";
import { useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Empty, Page, Section } from "../../ui/page";
import { count, day } from "../../ui/words";
import { copyColumns } from "../kit/copy-columns";
import { CopyPage, DeleteCopy, MARKS } from "./copy";
import { QuickEntry } from "./quick-entry";

const ByBarcode = graphql(`query ByBarcode($barcode: String!) { item(barcode: $barcode) { id } }`);
const Listed = graphql(`
  query Copies($branchId: ID, $mark: ItemMark, $uncataloged: Boolean, $after: String) {
    items(branchId: $branchId, mark: $mark, uncataloged: $uncataloged, after: $after) { totalCount pageInfo { ...More } nodes { ...Copy } }
  }
`);
const Deleted = graphql(
  `query DeletedCopies($after: String) { deletedItems(after: $after) { totalCount pageInfo { ...More } nodes { id title barcode deletedAt } } }`,
);
const Restore = graphql(
  `mutation ItemRestore($input: ItemRestoreInput!) { itemRestore(input: $input) { errors { ...Refusal } } }`,
);

export default function Copies(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <CopyPage id={id} /> : <List />;
}

function Open({ barcode }: { barcode: string }): ReactNode {
  const { item } = useData(ByBarcode, { barcode });
  return item ? <Redirect to={`/staff/copies/${item.id}`} replace /> : <Empty>No copy has this barcode.</Empty>;
}

function List(): ReactNode {
  const { params } = useAddress();
  const [barcode, show] = [params.get("barcode"), params.get("show")];
  const mark = MARKS.find(({ id }) => id === show)?.id;
  const copies = usePages(
    Listed,
    { branchId: params.get("branch"), mark, uncataloged: show === "uncataloged" },
    (data) => data.items,
  );
  const isClerk = useRole("CLERK");
  return (
    <Page
      title="Copies"
      lead={`${count(copies.total, "copy", "copies")}, the latest first`}
      actions={isClerk && <QuickEntry />}
    >
      <div className="toolbar">
        <JumpTo name="barcode" label="Barcode" autoFocus />
        <Filter
          name="show"
          label="Show"
          blank="All copies"
          options={[...MARKS, { id: "uncataloged", label: "With no edition" }]}
        />
        <BranchFilter />
      </div>
      {barcode && <Open barcode={barcode} />}
      <Table
        label="Copies"
        rows={copies}
        columns={[
          ...copyColumns,
          ["Status", (copy) => <CopyStatus copy={copy} />],
          ["Actions", (copy) => isClerk && mark === "DISPOSED_OF" && <DeleteCopy copy={copy} />, "buttons"],
        ]}
      />
      {isClerk && <Restorable />}
    </Page>
  );
}

function Restorable(): ReactNode {
  const copies = usePages(Deleted, {}, (data) => data.deletedItems);
  if (!copies.total) return null;
  return (
    <Section title="Deleted" note="They can be restored for 30 days.">
      <Table
        label="Deleted copies"
        rows={copies}
        columns={[
          ["Title", ({ title }) => <bdi>{title}</bdi>],
          ["Barcode", ({ barcode }) => barcode],
          ["Deleted", ({ deletedAt }) => day(deletedAt)],
          [
            "Actions",
            ({ id }) => (
              <Action run={() => mutate(Restore, { input: { itemId: id } })} done="Restored.">
                Restore
              </Action>
            ),
            "buttons",
          ],
        ]}
      />
    </Section>
  );
}
