import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import type { IdentityBasis, OutsideIdentityFactsFragment, OutsideSource } from "../generated/graphql";
import { Facts } from "../ui/lists";
import { Section } from "../ui/page";
import { HeadingLink, Outside } from "./links";

graphql(`
  fragment OutsideIdentityFacts on OutsideIdentity {
    basis
    record { uri source label variants dates description identifiers broader { uri label subject { id } } }
  }
`);

export const SOURCES: Record<OutsideSource, string> = {
  CROSSREF: "Crossref",
  OPEN_CITATIONS: "OpenCitations",
  OPEN_ALEX: "OpenAlex",
  LOC: "Library of Congress",
  WIKIDATA: "Wikidata",
};

const BASES: Record<IdentityBasis, string> = {
  CATALOGER: "the library",
  IDENTIFIER: "a shared identifier",
  DATES: "the name and year of birth",
  TITLE: "the name and a title",
  HEADING: "the subject heading",
  NAME: "",
};

/** The variant names that are shown. A classic author has dozens. */
const MAX_VARIANTS = 8;

/** Says which outside sources gave a reference, if any did. */
export const fromSources = (sources: OutsideSource[]): string | undefined =>
  sources.length ? `from ${new Intl.ListFormat("en").format(sources.map((source) => SOURCES[source]))}` : undefined;

/** The URIs that come from the library's own records. */
export const ownUris = (uris: string[], identities: OutsideIdentityFactsFragment[]): string[] =>
  uris.filter((uri) => identities.every(({ record }) => record.uri !== uri && !record.identifiers.includes(uri)));

export const sourceOf = ({ record }: OutsideIdentityFactsFragment): string =>
  record.source ? SOURCES[record.source] : (URL.parse(record.uri)?.host ?? record.uri);

export function IdentityFacts({ identity }: { identity: OutsideIdentityFactsFragment }): ReactNode {
  const { uri, label, variants, dates, description, broader, identifiers } = identity.record;
  const unshown = variants.length - MAX_VARIANTS;
  return (
    <Facts
      facts={[
        ["Record", <Outside url={uri} label={label} />],
        ["Described as", description],
        ["Dates", dates?.replace("-", "–")],
        ["Other names", [...variants.slice(0, MAX_VARIANTS), unshown > 0 && `and ${unshown} more`]],
        [
          "Broader",
          broader.map((term) =>
            term.subject ? (
              <HeadingLink id={term.subject.id} label={term.label} />
            ) : (
              <Outside url={term.uri} label={term.label} />
            ),
          ),
        ],
        ["Same as", identifiers.map((url) => <Outside url={url} />)],
        ["Linked by", BASES[identity.basis] || undefined],
      ]}
    />
  );
}

/** What each outside source says, under its own name. */
export function OutsideSections({ identities }: { identities: OutsideIdentityFactsFragment[] }): ReactNode {
  return [...Map.groupBy(identities, sourceOf)].map(([source, own]) => (
    <Section key={source} title={`From ${source === SOURCES.LOC ? "the " : ""}${source}`}>
      {own.map((identity) => (
        <IdentityFacts key={identity.record.uri} identity={identity} />
      ))}
    </Section>
  ));
}
