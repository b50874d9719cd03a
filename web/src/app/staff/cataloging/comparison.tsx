// The two sides of a proposal, with their differences marked.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import type {
  ComparedAgentFragment,
  ComparedEditionFragment,
  ComparedWorkFragment,
  ProposalFragment,
} from "../../generated/graphql";
import { Title } from "../../reader/works";
import { Facts } from "../../ui/lists";
import { count, heading } from "../../ui/words";
import { editionOption } from "./organize";

graphql(`
  fragment ComparedWork on Work {
    id title titles { full } languages { label } contentTypes { label } subjects { label }
    contributions { agent { name } }
    instances(first: 5) { totalCount nodes { ...EditionLabel extent identifiers { scheme value } } }
  }
`);
graphql(`
  fragment ComparedEdition on Instance {
    ...EditionLabel titles { full } extent formats { label } identifiers { scheme value }
    contributions { agent { name } }
    sourceRecords { source controlNumber }
    items(first: 0) { totalCount }
  }
`);
graphql(`
  fragment ComparedAgent on Agent {
    id name variantNames authorityUris
    works(first: 6) { totalCount nodes { title instances(first: 1) { nodes { year } } } }
  }
`);

interface Side {
  id: string;
  title: string;
  noun: string;
  facts: Record<string, string[]>;
}

const given = (...values: (string | number | null | undefined)[]): string[] => values.filter(Boolean).map(String);
const numbersOf = ({ identifiers }: Pick<ComparedEditionFragment, "identifiers">): string[] =>
  identifiers.map(({ scheme, value }) => `${scheme} ${value}`);
const namesOf = ({ contributions }: Pick<ComparedWorkFragment, "contributions">): string[] =>
  contributions.flatMap(({ agent }) => agent?.name ?? []);

function ofWork(work: ComparedWorkFragment): Side {
  const editions = work.instances.nodes;
  const facts = {
    Titles: work.titles.map(({ full }) => full),
    Contributors: namesOf(work),
    Content: [...work.languages, ...work.contentTypes].map(({ label }) => label),
    Editions: editions.map((edition) => given(editionOption(edition).label, edition.extent).join(" · ")),
    Numbers: editions.flatMap(numbersOf),
    Subjects: work.subjects.slice(0, 8).map(({ label }) => heading(label)),
  };
  return { id: work.id, title: work.title, noun: "work", facts };
}

function ofEdition(edition: ComparedEditionFragment): Side {
  const facts = {
    Titles: edition.titles.map(({ full }) => full),
    Contributors: namesOf(edition),
    Edition: given(edition.editionStatement),
    Published: given(...(edition.publication?.publishers.map(({ name }) => name) ?? []), edition.year),
    Form: given(...edition.formats.map(({ label }) => label), edition.extent),
    Numbers: numbersOf(edition),
    Records: edition.sourceRecords.map(({ source, controlNumber }) => given(source, controlNumber).join(" ")),
    Copies: [count(edition.items.totalCount, "copy", "copies")],
  };
  return { id: edition.id, title: edition.title, noun: "edition", facts };
}

function ofAgent({ id, name, variantNames, authorityUris, works }: ComparedAgentFragment): Side {
  const titles = works.nodes.map(({ title, instances }) => given(title, instances.nodes[0]?.year).join(" · "));
  const more = works.totalCount - titles.length;
  const facts = {
    Names: [name, ...variantNames],
    Elsewhere: authorityUris,
    Works: more > 0 ? [...titles, `and ${more} more`] : titles,
  };
  return { id, title: name, noun: "name", facts };
}

export function Comparison({ proposal }: { proposal: ProposalFragment }): ReactNode {
  const { agents, instances, works, reference } = proposal;
  // A member that is a work with no edition is compared as a work.
  const sides = instances.length === 2 ? instances.map(ofEdition) : [...agents.map(ofAgent), ...works.map(ofWork)];
  return (
    <div className="pair">
      {reference && (
        <div className="card">
          <h2>The entry</h2>
          <Facts
            facts={[
              ["Text", reference.text],
              ["In the bibliography of", <Title of={reference.citing} />],
            ]}
          />
        </div>
      )}
      {sides.map((side, at) => (
        <Card key={side.id} side={side} other={sides[1 - at] ?? side} />
      ))}
    </div>
  );
}

/** What the other lacks is marked. */
function Card({ side, other }: { side: Side; other: Side }): ReactNode {
  return (
    <div className="card">
      <h2>
        <Title of={side} />
      </h2>
      <Facts
        facts={Object.entries(side.facts).map(([term, values]) => [
          term,
          [...new Set(values)].map((value) => (other.facts[term]?.includes(value) ? value : <mark>{value}</mark>)),
        ])}
      />
      <Link href={`/staff/edit/${side.id}`}>Edit this {side.noun}</Link>
    </div>
  );
}
