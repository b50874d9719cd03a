import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useAside } from "../../api/hooks";
import type { AboutWorkFragment, CreditFragment, RelationKind } from "../../generated/graphql";
import { addressOf } from "../../shell/navigation";
import { root } from "../../site";
import { Facts, Joined } from "../../ui/lists";
import { Section } from "../../ui/page";
import { distinctBy, heading, inWords } from "../../ui/words";
import { HeadingLink } from "../links";
import { ORIGINS } from "../origin";
import { type Brief, Stand } from "../works";

graphql(`
  fragment AboutWork on Work {
    id summaries audiences originPlaces
    titles { full }
    contributions { ...Credit }
    subjects { id label agent { id name } work { id title } }
    genreHeadings { id label }
    series { id label: title }
    originalLanguages { label }
    thesis { note }
    classifications { scheme number item }
    relations(first: 100) { nodes { id kind label enumeration designation origin work { id title } } }
  }
`);
const Neighbors = graphql(`
  query Nearby($id: ID!) {
    work(id: $id) {
      moreByAgents(first: 6) { nodes { work { ...WorkBrief } } }
      moreOnSubjects(first: 6) { nodes { work { ...WorkBrief } } }
      citedWith(first: 6) { nodes { work { ...WorkBrief } } }
    }
  }
`);

export const RELATIONS: Record<RelationKind, string> = {
  TRANSLATION_OF: "Translation of",
  TRANSLATED_AS: "Translated as",
  ADAPTATION_OF: "Adaptation of",
  ADAPTED_AS: "Adapted as",
  PART_OF: "Part of",
  HAS_PART: "Contains",
  PRECEDED_BY: "Continues",
  SUCCEEDED_BY: "Continued by",
  IN_SERIES: "In the series",
  SERIES_OF: "Series of",
  SUPPLEMENT_TO: "Supplement to",
  HAS_SUPPLEMENT: "Has the supplement",
  OTHER_EDITION: "Another edition",
  OTHER_FORMAT: "Another format",
  RELATED_TO: "Related to",
};

const RDF = { ttl: "Turtle", jsonld: "JSON-LD", rdf: "RDF/XML" };

type Fact = [string, ReactNode[]];

/** The contributors, under each role. */
export function creditFacts(contributions: CreditFragment[]): Fact[] {
  const rolesOf = ({ roles }: CreditFragment): string[] =>
    roles.length ? roles.map(({ label }) => label) : ["Contributor"];
  return [...new Set(contributions.flatMap(rolesOf))].map((role) => [
    role,
    contributions
      .filter((credit) => rolesOf(credit).includes(role))
      .map(({ agent }) => (agent ? <HeadingLink id={agent.id} label={agent.name} /> : "Unknown")),
  ]);
}

export function About({ work }: { work: AboutWorkFragment }): ReactNode {
  const links = (headings: { id: string; label: string }[]): ReactNode[] =>
    headings.map((it) => <HeadingLink {...it} />);
  const related = Object.entries(RELATIONS).map(([kind, words]): Fact => {
    const relations = work.relations.nodes.filter((relation) => relation.kind === kind && kind !== "IN_SERIES");
    return [
      words,
      distinctBy(relations, ({ work, label }) => work?.id ?? label).map(
        ({ work, label, enumeration, designation, origin }) => (
          <>
            <Joined by=", " parts={[work ? <HeadingLink id={work.id} label={work.title} /> : label, enumeration]} />{" "}
            <span className="muted">
              {ORIGINS[origin]}
              {origin === "NOTE" && designation && designation !== words && `: “${designation}”`}
            </span>
          </>
        ),
      ),
    ];
  });
  const named = work.subjects.flatMap(({ label, agent, work }) =>
    [work && { id: work.id, name: work.title }, agent].flatMap((it) => (it ? { ...it, subject: label } : [])),
  );
  const studied = distinctBy(named, ({ id }) => id)
    .filter(({ id }) => id !== work.id)
    .map(({ id, name, subject }) => (
      <>
        <HeadingLink id={id} label={name} /> <span className="muted">from the subject “{heading(subject)}”</span>
      </>
    ));
  const classes = work.classifications.map(({ scheme, number, item }) => {
    const at = [number, item].filter(Boolean).join(" ");
    const name = { LCC: "Library of Congress", DDC: "Dewey" }[scheme as string];
    if (!name) return `${at} (${scheme === "OTHER" ? inWords(scheme) : scheme})`;
    return (
      <>
        {at} <span className="muted">{name}</span> · <Link href={addressOf("/shelf", { at })}>See its shelf</Link>
      </>
    );
  });
  const files = Object.entries(RDF).map(([ending, name]) => (
    <a href={new URL(`${work.id}.${ending}`, root).href}>{name}</a>
  ));
  return (
    <div className="about">
      <Facts
        facts={[
          ...creditFacts(work.contributions),
          ["Also called", [...new Set(work.titles.map(({ full }) => full))].slice(1)],
          ["Translated from", work.originalLanguages.map(({ label }) => label)],
          ["Created in", work.originPlaces],
          ["Thesis", work.thesis?.note],
          ["Summary", work.summaries.slice(1)],
          ["Written for", work.audiences],
          ["About", studied],
          ["Subjects", links(work.subjects)],
          ["Genres", links(work.genreHeadings)],
          ["Series", links(work.series)],
          ...related,
          ["Class number", classes],
          ["As linked data", <Joined parts={files} />],
        ]}
      />
    </div>
  );
}

export function Nearby({ work: { id } }: { work: { id: string } }): ReactNode {
  const work = useAside(Neighbors, { id })?.work;
  const stands: [string, { work: Brief }[] | undefined][] = [
    ["By the same hands", work?.moreByAgents.nodes],
    ["On the same subjects", work?.moreOnSubjects.nodes],
    ["Often cited with it", work?.citedWith.nodes],
  ];
  const shown = new Set<string>();
  return stands.map(([title, hits = []]) => {
    const works = hits.map(({ work }) => work).filter(({ id }) => !shown.has(id) && shown.add(id));
    return (
      works.length > 0 && (
        <Section key={title} title={title}>
          <Stand works={works} />
        </Section>
      )
    );
  });
}
