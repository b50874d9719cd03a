// A work's editions, and its links to other works.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action } from "../../forms/action";
import { type Option, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LookUp, Select } from "../../forms/menus";
import type { RelationKind } from "../../generated/graphql";
import { RELATIONS } from "../../reader/work/about";
import { Title } from "../../reader/works";
import { Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { works } from "../kit/finders";
import { orNull, startingAs } from "../kit/values";
import { announce } from "./changes";

const Editions = graphql(`
  query EditionsToEdit($id: ID!, $after: String) {
    work(id: $id) { instances(after: $after) { totalCount pageInfo { ...More } nodes { ...EditionLabel formats { label } } } }
  }
`);
const List = graphql(`
  query Relations($id: ID!, $after: String) {
    work(id: $id) { relations(after: $after) { totalCount pageInfo { ...More } nodes { id kind label enumeration work { id title } } } }
  }
`);
const Add = graphql(`
  mutation RelationAdd($input: RelationAddInput!) { relationAdd(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const Remove = graphql(
  `mutation RelationRemove($id: ID!) { relationRemove(input: { id: $id }) { change { ...Made } errors { ...Refusal } } }`,
);

export function EditionList({ id }: { id: string }): ReactNode {
  const editions = usePages(Editions, { id }, (data) => data.work?.instances);
  return (
    <div className="stack">
      <Table
        label="Editions"
        rows={editions}
        columns={[
          ["Year", ({ year }) => year],
          [
            "Title",
            ({ id, title }) => (
              <Link href={`/staff/edit/${id}`}>
                <bdi>{title}</bdi>
              </Link>
            ),
          ],
          ["Publisher", ({ publication }) => publication?.publishers[0]?.name],
          ["Format", ({ formats }) => formats[0]?.label],
        ]}
      />
      <div>
        <Link className="button" href={`/staff/add?work=${id}`}>
          Add an edition
        </Link>
      </div>
    </div>
  );
}

export function Relations({ id }: { id: string }): ReactNode {
  const relations = usePages(List, { id }, (data) => data.work?.relations);
  const kinds = Object.entries(RELATIONS).map(([id, label]) => ({ id, label }));
  return (
    <>
      <Table
        label="Relations"
        rows={relations}
        empty="It is related to no other work."
        columns={[
          ["Relation", ({ kind }) => RELATIONS[kind]],
          ["Work", ({ work, label }) => (work ? <Title of={work} /> : label)],
          ["Where", ({ enumeration }) => enumeration],
          [
            "Remove",
            ({ id }) => (
              <Action run={() => mutate(Remove, { id })} done={announce}>
                Remove
              </Action>
            ),
            "buttons",
          ],
        ]}
      />
      <Section title="Add a relation">
        <Form
          draft={`relation:${id}`}
          label="Add the relation"
          initial={{ kind: startingAs<RelationKind>("ADAPTATION_OF"), to: null as Option | null, enumeration: "" }}
          submit={({ kind, to, enumeration }) =>
            mutate(Add, { input: { fromId: id, kind, toId: to?.id ?? "", enumeration: orNull(enumeration) } })
          }
          onDone={announce}
        >
          <Row>
            <Select name="kind" label="Relation" options={kinds} required />
            <div className="wide-field">
              <LookUp name="to" label="The other work" finder={works} required />
            </div>
          </Row>
          <Text name="enumeration" label="Where a part stands in the whole" hint="Such as Vol. 12, no. 3, p. 45-67." />
        </Form>
      </Section>
    </>
  );
}
