// Linking an agent or subject to outside authority records.

import { type ReactNode, useState } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Action } from "../../forms/action";
import { Text } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import type { OutsideIdentityFactsFragment, OutsideSource } from "../../generated/graphql";
import { Outside } from "../../reader/links";
import { IdentityFacts, sourceOf, SOURCES } from "../../reader/outside";
import { Table } from "../../ui/lists";
import { Apart, Empty, Section } from "../../ui/page";
import { announce } from "./changes";

const Linked = graphql(`
  query OutsideLinks($id: ID!) {
    node(id: $id) {
      __typename
      ... on Agent { outsideIdentities { ...OutsideIdentityFacts } }
      ... on Subject { outsideIdentities { ...OutsideIdentityFacts } }
    }
    authorityProposals(entityId: $id) { ...OutsideIdentityFacts }
    outsideSources { source isNamed }
  }
`);
const Search = graphql(`
  query AuthoritySearch($source: OutsideSource!, $text: String!, $isSubject: Boolean) {
    authoritySearch(source: $source, text: $text, isSubject: $isSubject) { problem records { uri label description } }
  }
`);
const Link = graphql(`
  mutation AuthorityLink($input: AuthorityLinkInput!) {
    authorityLink(input: $input) { change { ...Made } errors { ...Refusal } }
  }
`);
const Reject = graphql(`
  mutation AuthoritiesReject($input: AuthoritiesRejectInput!) {
    authoritiesReject(input: $input) { change { ...Made } errors { ...Refusal } }
  }
`);

const link = (id: string, uri: string) => mutate(Link, { input: { id, uri } });
const reject = (id: string, uris: string[]) => mutate(Reject, { input: { id, uris } });

/** The records that may be a heading's, with a way to accept one or reject them all. */
export function Proposals({ id, proposals }: { id: string; proposals: OutsideIdentityFactsFragment[] }): ReactNode {
  const uris = proposals.map(({ record }) => record.uri);
  return (
    <div className="stack">
      {proposals.map((proposal) => (
        <div className="card" key={proposal.record.uri}>
          <p className="muted">{sourceOf(proposal)}</p>
          <IdentityFacts identity={proposal} />
          <div>
            <Action run={() => link(id, proposal.record.uri)} done={announce}>
              Link to this record
            </Action>
          </div>
        </div>
      ))}
      <div>
        <Action run={() => reject(id, uris)} done={announce}>
          {uris.length > 1 ? "None of these" : "Not this one"}
        </Action>
      </div>
    </div>
  );
}

interface HeadingProps {
  id: string;
  label: string;
  isSubject?: boolean;
}

export function OutsideLinksEditor({ id, label, isSubject }: HeadingProps): ReactNode {
  const { node, authorityProposals, outsideSources } = useData(Linked, { id });
  const identities = node?.__typename === "Agent" || node?.__typename === "Subject" ? node.outsideIdentities : [];
  const searched = outsideSources.filter(({ source, isNamed }) => isNamed && ["LOC", "WIKIDATA"].includes(source));
  const [text, setText] = useState<string>();
  return (
    <>
      <Section title="Linked records">
        {!identities.length && <Empty>It is linked to no outside record.</Empty>}
        <div className="stack">
          {identities.map((identity) => (
            <div className="card" key={identity.record.uri}>
              <p className="muted">{sourceOf(identity)}</p>
              <IdentityFacts identity={identity} />
              <div>
                <Action run={() => reject(id, [identity.record.uri])} done={announce}>
                  Unlink
                </Action>
              </div>
            </div>
          ))}
        </div>
      </Section>
      {authorityProposals.length > 0 && (
        <Section title="Proposed records">
          <Proposals id={id} proposals={authorityProposals} />
        </Section>
      )}
      <Section title="Add a link">
        <div className="stack">
          <Form look="inline" label="Link" initial={{ uri: "" }} submit={({ uri }) => link(id, uri)} onDone={announce}>
            <div className="wide-field">
              <Text name="uri" label="A record's address or number" hint="Such as n79032879 or Q36322." required />
            </div>
          </Form>
          {searched.length > 0 && (
            <Form
              look="inline"
              label="Look it up"
              isKept
              initial={{ text: label }}
              submit={accepted}
              onDone={(_, values) => setText(values.text)}
            >
              <div className="wide-field">
                <Text name="text" label="The start of a name or heading" required />
              </div>
            </Form>
          )}
          {text &&
            searched.map(({ source }) => (
              <Apart key={`${source} ${text}`}>
                <Found id={id} source={source} text={text} isSubject={isSubject} />
              </Apart>
            ))}
        </div>
      </Section>
    </>
  );
}

function Found(props: Omit<HeadingProps, "label"> & { source: OutsideSource; text: string }): ReactNode {
  const { id, source, text, isSubject = false } = props;
  const { problem, records } = useData(Search, { source, text, isSubject }).authoritySearch;
  if (problem) return <p className="notice bad">{problem}</p>;
  return (
    <Table
      label={SOURCES[source]}
      rows={records}
      empty={`${SOURCES[source]} has no such name.`}
      columns={[
        [SOURCES[source], (record) => <Outside url={record.uri} label={record.label} />],
        source === "WIKIDATA" && ["Described as", (record) => record.description],
        [
          "Actions",
          (record) => (
            <Action run={() => link(id, record.uri)} done={announce}>
              Link to this record
            </Action>
          ),
          "buttons",
        ],
      ]}
    />
  );
}
