import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, usePages } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { useRole } from "../../api/session";
import { Day } from "../../forms/amounts";
import { type Option, Row, Text, Whole } from "../../forms/fields";
import { BranchFilter } from "../../forms/filters";
import { Manage } from "../../forms/manage";
import { LookUp, optionsOf, Select } from "../../forms/menus";
import type { DeskSubscriptionFragment, JournalSubscriptionCreateInput } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { type Column, Table } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { day, inWords } from "../../ui/words";
import { editions } from "../kit/finders";
import { only, useVendors } from "../kit/menus";
import { Detail } from "../kit/queues";
import { orNull } from "../kit/values";
import { Issues, SubscriptionPage } from "./issues";

const List = graphql(`
  query DeskSubscriptions($branchId: ID, $after: String) {
    journalSubscriptions(branchId: $branchId, first: 100, after: $after) { pageInfo { ...More } nodes { ...DeskSubscription } }
  }
`);
const Late = graphql(`
  query DeskLateIssues($branchId: ID, $after: String) { lateIssues(branchId: $branchId, after: $after) { totalCount pageInfo { ...More } nodes { ...DeskIssue } } }
`);
const Create = graphql(`
  mutation DeskJournalSubscriptionCreate($input: JournalSubscriptionCreateInput!) { journalSubscriptionCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskJournalSubscriptionUpdate($input: JournalSubscriptionUpdateInput!) { journalSubscriptionUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskJournalSubscriptionDelete($input: JournalSubscriptionDeleteInput!) { journalSubscriptionDelete(input: $input) { errors { ...Refusal } } }
`);

type Values = Omit<JournalSubscriptionCreateInput, "instanceId"> & { instance: Option | null };

const CADENCES = optionsOf(
  "DAILY",
  "WEEKLY",
  "FORTNIGHTLY",
  "MONTHLY",
  "EVERY_TWO_MONTHS",
  "QUARTERLY",
  "HALF_YEARLY",
  "YEARLY",
);
const COLUMNS: Column<DeskSubscriptionFragment>[] = [
  [
    "Journal",
    ({ id, name, branch, vendor }) => (
      <>
        <Link className="title" href={`/staff/journals/${id}`}>
          <bdi>{name}</bdi>
        </Link>
        <Detail parts={[branch.name, vendor?.name]} />
      </>
    ),
  ],
  ["Comes", ({ cadence, endsOn }) => `${inWords(cadence)}${endsOn ? `, until ${day(endsOn)}` : ""}`],
];

const inputOf = ({ instance, note, ...values }: Values): JournalSubscriptionCreateInput => ({
  ...values,
  instanceId: instance?.id ?? "",
  note: orNull(note),
});

export default function Journals(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <SubscriptionPage id={id} /> : <Overview />;
}

function Overview(): ReactNode {
  const branchId = useAddress().params.get("branch");
  const late = usePages(Late, { branchId }, (data) => data.lateIssues);
  const subscriptions = useAll(List, { branchId }, (data) => data.journalSubscriptions);
  const isLibrarian = useRole("LIBRARIAN");
  return (
    <Page title="Journals" lead="When an issue arrives, open its journal and receive it." actions={<BranchFilter />}>
      <Section title="Late issues">
        <Issues label="Late issues" issues={late} empty="No issue is late." namesJournal />
      </Section>
      {isLibrarian ? (
        <Subscriptions rows={subscriptions} />
      ) : (
        <Section title="Subscriptions">
          <Table label="Subscriptions" rows={subscriptions} columns={COLUMNS} />
        </Section>
      )}
    </Page>
  );
}

function Subscriptions({ rows }: { rows: DeskSubscriptionFragment[] }): ReactNode {
  const [branches, vendors] = [useBranchOptions(), useVendors()];
  return (
    <Manage
      title="Subscriptions"
      noun="subscription"
      rows={rows}
      nameOf={({ name }) => name}
      columns={COLUMNS}
      valuesOf={(row): Values => ({
        instance: row?.instance ? { id: row.instance.id, label: row.name } : null,
        branchId: row?.branch.id ?? only(branches),
        vendorId: row?.vendor?.id,
        cadence: row?.cadence ?? "MONTHLY",
        firstExpectedOn: row?.firstExpectedOn ?? "",
        firstVolume: row?.firstVolume,
        firstNumber: row?.firstNumber ?? 1,
        issuesPerVolume: row?.issuesPerVolume,
        graceDays: row?.graceDays ?? 7,
        endsOn: row?.endsOn,
        note: row?.note,
      })}
      create={(values) => mutate(Create, { input: inputOf(values) })}
      update={(journalSubscriptionId, values) =>
        mutate(Update, { input: { journalSubscriptionId, ...inputOf(values) } })
      }
      remove={(journalSubscriptionId) => mutate(Delete, { input: { journalSubscriptionId } })}
      warning="Its list of issues goes too. Their copies stay."
    >
      {() => (
        <>
          <LookUp name="instance" label="Journal" finder={editions} hint="It must be in the catalog." required />
          <Row>
            <Select name="branchId" label="Branch" options={branches} required />
            <Select name="vendorId" label="Vendor" blank="None" options={vendors} />
            <Select name="cadence" label="It comes" options={CADENCES} />
          </Row>
          <Row>
            <Day name="firstExpectedOn" label="First issue due on" required />
            <Whole name="firstVolume" label="Its volume" />
            <Whole name="firstNumber" label="Its number" required />
          </Row>
          <Row>
            <Whole name="issuesPerVolume" label="Issues in a volume" min={1} />
            <Whole name="graceDays" label="Days until one is late" required />
            <Day name="endsOn" label="It ends on" />
          </Row>
          <Text name="note" label="Note for staff" />
        </>
      )}
    </Manage>
  );
}
