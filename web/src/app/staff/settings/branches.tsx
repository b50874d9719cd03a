import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { Action, Ask } from "../../forms/action";
import { Paragraphs, Row, Text } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { named, Select } from "../../forms/menus";
import { Table } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { day } from "../../ui/words";
import { useRegions } from "../kit/menus";
import { BranchPage } from "./branch";
import * as to from "./mutations";

const List = graphql(`
  query BranchList($after: String) { branches(first: 100, after: $after) { pageInfo { ...More } nodes { ...BranchName version timeZone address region { id } } } }
`);
const Deleted = graphql(
  `query DeletedBranches($after: String) { deletedBranches(after: $after) { pageInfo { ...More } nodes { id name deletedAt } } }`,
);
const Restore = graphql(
  `mutation BranchRestore($input: BranchRestoreInput!) { branchRestore(input: $input) { errors { ...Refusal } } }`,
);

const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone")].map((id) => ({ id, label: id }));

export default function Branches(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <BranchPage id={id} /> : <BranchList />;
}

function BranchList(): ReactNode {
  const branches = useAll(List, {}, (data) => data.branches);
  const deleted = useAll(Deleted, {}, (data) => data.deletedBranches);
  const regions = useRegions();
  return (
    <Page title="Branches" lead="Open a branch for its floors, rooms, shelves and calendar.">
      <Manage
        title="The library’s branches"
        noun="branch"
        rows={branches}
        nameOf={({ name }) => name}
        columns={[
          ["Name", ({ id, name }) => <Link href={`/staff/branches/${id}`}>{name}</Link>],
          ["Code", ({ code }) => code],
          ["Address", ({ address }) => address],
          ["Time zone", ({ timeZone }) => timeZone],
        ]}
        valuesOf={(row) => ({
          version: row?.version,
          name: row?.name ?? "",
          code: row?.code ?? "",
          timeZone: row?.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
          address: row?.address,
          regionId: row?.region?.id,
        })}
        create={(input) => mutate(to.BranchCreate, { input })}
        update={(branchId, values) => mutate(to.BranchUpdate, { input: { branchId, ...values } })}
        buttons={({ id: branchId, name }) => (
          <Ask
            opener="Delete"
            title={`Delete ${name}`}
            label="Delete the branch"
            initial={{ moveCopiesToId: null }}
            submit={(values) => mutate(to.BranchDelete, { input: { branchId, ...values } })}
            done="Deleted. It can be restored for 30 days."
          >
            <Select
              name="moveCopiesToId"
              label="Move its copies to"
              blank="It has none"
              options={named(branches.filter(({ id }) => id !== branchId))}
            />
          </Ask>
        )}
      >
        {() => (
          <>
            <Row>
              <Text name="name" label="Name" required />
              <Text name="code" label="Code" hint="A few letters, such as MAIN." required />
            </Row>
            <Row>
              <Select name="timeZone" label="Time zone" options={ZONES} required />
              <Select name="regionId" label="Region" blank="None" options={regions} />
            </Row>
            <Paragraphs name="address" label="Address" />
          </>
        )}
      </Manage>
      {deleted.length > 0 && (
        <Section title="Deleted">
          <Table
            label="Deleted branches"
            rows={deleted}
            columns={[
              ["Name", ({ name }) => name],
              ["Deleted", ({ deletedAt }) => day(deletedAt)],
              [
                "Actions",
                ({ id }) => (
                  <Action run={() => mutate(Restore, { input: { branchId: id } })} done="Restored.">
                    Restore
                  </Action>
                ),
                "buttons",
              ],
            ]}
          />
        </Section>
      )}
    </Page>
  );
}
