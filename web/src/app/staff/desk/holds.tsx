// The desk's daily lists.

import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { HoldStatus } from "../../generated/graphql";
import { HeldTitle, HoldButtons, holdInWords } from "../../reader/account/holds";
import { Table } from "../../ui/lists";
import { Apart, Page } from "../../ui/page";
import { Tabs } from "../../ui/tabs";
import { day } from "../../ui/words";
import { copyColumns } from "../kit/copy-columns";
import { useDeskBranch } from "./branch";

const ToFetch = graphql(`
  query ToFetch($branchId: ID, $after: String) {
    copiesToFetch(branchId: $branchId, first: 100, after: $after) { totalCount pageInfo { ...More } nodes { item { ...Copy } hold { pickupBranch { name } } } }
  }
`);
const ToClear = graphql(`
  query ToClear($branchId: ID, $after: String) { copiesToClear(branchId: $branchId, first: 100, after: $after) { totalCount pageInfo { ...More } nodes { ...Copy } } }
`);
const Arriving = graphql(`
  query Arriving($branchId: ID, $after: String) { items(destinationId: $branchId, after: $after) { totalCount pageInfo { ...More } nodes { ...Copy currentBranch { name } } } }
`);
const Queue = graphql(`
  query DeskHolds($branchId: ID, $status: HoldStatus, $after: String) {
    holds(pickupBranchId: $branchId, status: $status, after: $after) { totalCount pageInfo { ...More } nodes { ...Held patron { id name } } }
  }
`);

type At = { branchId?: string };

export default function Holds(): ReactNode {
  const { list } = useParams<{ list?: string }>();
  const [branchId, branch] = useDeskBranch();
  const fetch = {
    name: "fetch",
    label: "To fetch",
    about: "Take these from their shelves, and check them in.",
    body: <Fetch branchId={branchId} />,
  };
  const lists = [
    fetch,
    {
      name: "shelf",
      label: "Hold shelf",
      about: "These wait to be collected.",
      body: <HoldList branchId={branchId} status="READY" />,
    },
    {
      name: "clear",
      label: "To clear",
      about: "Their holds have ended. Take them off the hold shelf, and check them in.",
      body: <Clear branchId={branchId} />,
    },
    {
      name: "arriving",
      label: "On the way here",
      about: "Check each in when it arrives.",
      body: <Transit branchId={branchId} />,
    },
    {
      name: "waiting",
      label: "Waiting",
      about: "No copy has been scanned for these yet.",
      body: <HoldList branchId={branchId} status="WAITING" />,
    },
  ];
  const shown = lists.find(({ name }) => name === list) ?? fetch;
  const actions = (
    <>
      {branch}
      <button onClick={() => print()}>Print</button>
    </>
  );
  return (
    <Page title={shown.label} kicker="Holds" lead={shown.about} actions={actions}>
      <Tabs
        label="Lists"
        tabs={lists.map(({ name, label }) => ({ href: `/staff/holds/${name}`, label, isCurrent: name === shown.name }))}
      />
      <Apart>{shown.body}</Apart>
    </Page>
  );
}

function Fetch(at: At): ReactNode {
  const pairs = usePages(ToFetch, at, (data) => data.copiesToFetch);
  const rows = { ...pairs, nodes: pairs.nodes.map(({ item, hold }) => ({ ...item, pickup: hold.pickupBranch.name })) };
  return (
    <Table
      label="Copies to fetch"
      rows={rows}
      empty="Nothing needs fetching."
      columns={[...copyColumns, ["For pickup at", ({ pickup }) => pickup]]}
    />
  );
}

function Clear(at: At): ReactNode {
  return (
    <Table
      label="Copies to clear"
      rows={usePages(ToClear, at, (data) => data.copiesToClear)}
      empty="Nothing needs clearing."
      columns={copyColumns}
    />
  );
}

function Transit(at: At): ReactNode {
  const copies = usePages(Arriving, at, (data) => data.items);
  return (
    <Table
      label="Copies on the way"
      rows={copies}
      empty="Nothing is on the way."
      columns={[...copyColumns, ["From", ({ currentBranch }) => currentBranch.name]]}
    />
  );
}

function HoldList(variables: At & { status: HoldStatus }): ReactNode {
  return (
    <Table
      label="Holds"
      rows={usePages(Queue, variables, (data) => data.holds)}
      columns={[
        ["Title", (hold) => <HeldTitle hold={hold} />],
        ["Patron", ({ patron }) => <Link href={`/staff/patrons/${patron.id}/holds`}>{patron.name}</Link>],
        ["Placed", ({ placedAt }) => day(placedAt)],
        ["Status", holdInWords],
        ["Actions", (hold) => <HoldButtons hold={hold} />, "buttons"],
      ]}
    />
  );
}
