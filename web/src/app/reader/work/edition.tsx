import { lazy, type ReactNode, Suspense, useId, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useRole } from "../../api/session";
import { Opener } from "../../forms/action";
import type { EditionFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Facts, Joined } from "../../ui/lists";
import { inWords, spokenName } from "../../ui/words";
import { CoverPicture } from "../cover-picture";
import { HiddenMark } from "../hidden";
import { HeadingLink, Outside } from "../links";
import { creditFacts } from "./about";
import { Cite } from "./cite";
import { Copies } from "./copies";

graphql(`
  fragment Edition on Instance {
    id title coverUrl isSuppressed year editionStatement responsibilityStatement extent physicalDetails dimensions frequency contents
    titles { kind full script { code } }
    work { id languages { label } }
    formats { code label }
    contributions { ...Credit }
    publication { places publishers { id label: name } date { text earliest } }
    identifiers { scheme value valid qualifier }
    extraLanguages { language { label } usedFor }
    series { enumeration series { id label: title } }
    notes { kind text }
    onlineLinks { url label note isCopy }
    originalScript { text }
    items(first: 4) { totalCount nodes { ...Copy } }
    holdingsSummaries(first: 10) { nodes { id branch { name } location callNumber statement publicNote } }
  }
`);

const HideOrShow = lazy(async () => ({ default: (await import("../../staff/cataloging/hiding")).HideOrShow }));

const HANDS: Record<string, string> = {
  trl: "Translated by",
  edt: "Edited by",
  ill: "Illustrated by",
  nrt: "Read by",
  win: "Introduced by",
};

/** Who sets this edition apart from the others. */
function handsIn({ contributions }: EditionFragment): string[] {
  return Object.entries(HANDS).flatMap(([role, words]) => {
    const names = contributions.flatMap(({ agent, roles }) =>
      agent && roles.some(({ code }) => code === role) ? spokenName(agent) : [],
    );
    return names.length ? `${words} ${names.join(", ")}` : [];
  });
}

export function Edition({ edition, isChosen = false }: { edition: EditionFragment; isChosen?: boolean }): ReactNode {
  const [isOpen, setOpen] = useState(isChosen);
  const details = useId();
  const isCataloger = useRole("CATALOGER");
  const address = useAddress();
  const { publication, work } = edition;
  const online = edition.onlineLinks.filter(({ isCopy }) => isCopy);
  const imprint = [publication?.places[0], publication?.publishers.map(({ label }) => label).join(", ")]
    .filter(Boolean)
    .join(": ");
  const { nodes: copies, totalCount } = edition.items;
  const mayHold =
    totalCount > copies.length || copies.some(({ status }) => status !== "ONLINE" && status !== "REFERENCE");
  // A date such as [19--] has no year, but says more than "n.d."
  const approximate = publication?.date?.earliest ? <small>{publication.date.text}</small> : undefined;
  const inScript = edition.titles.find(({ script, full }) => script && !full.startsWith(edition.title));
  return (
    <li className="edition" aria-current={isChosen || undefined}>
      <p className="edition-year">{edition.year ?? approximate ?? <abbr title="No date">n.d.</abbr>}</p>
      <div className="edition-body">
        <h3>
          <bdi>{edition.title}</bdi>
        </h3>
        <HiddenMark of={edition} />
        {inScript && (
          <p className="title">
            <bdi>{inScript.full}</bdi>
          </p>
        )}
        <p>
          <Joined parts={[imprint, edition.editionStatement, ...handsIn(edition)]} />
        </p>
        <p className="muted">
          <Joined
            parts={[edition.formats[0]?.label, work.languages.map(({ label }) => label).join(", "), edition.extent]}
          />
        </p>
        <div className="actions">
          <button className="plain" aria-expanded={isOpen} aria-controls={details} onClick={() => setOpen(!isOpen)}>
            {isOpen ? "Hide details" : "Details"}
          </button>
          <Opener label="Cite" title="Cite this edition" look="plain" isWide>
            {() => <Cite id={edition.id} />}
          </Opener>
          {mayHold && <Link href={address.with({ hold: edition.id })}>Hold this edition</Link>}
          {isCataloger && <Link href={`/staff/edit/${edition.id}`}>Edit</Link>}
          {isCataloger && (
            <Suspense>
              <HideOrShow of={edition} look="plain" />
            </Suspense>
          )}
        </div>
      </div>
      <div className="edition-copies">
        <Copies id={edition.id} items={edition.items} />
        {edition.holdingsSummaries.nodes.map(({ id, branch, location, callNumber, statement, publicNote }) => (
          <p key={id} className="copy">
            <span className="status good">Held</span>
            <span className="copy-place">
              <span>
                <Joined parts={[branch.name, callNumber, statement]} />
              </span>{" "}
              <span className="muted">
                <Joined parts={[location, publicNote]} />
              </span>
            </span>
          </p>
        ))}
        {!edition.items.totalCount && !edition.holdingsSummaries.nodes.length && !online.length && (
          <p className="muted">The library has no copy of this edition.</p>
        )}
        {online.slice(0, 2).map(({ url, label, note }, at) => (
          <p key={at} className="copy">
            <span className="status good">Online</span>
            <span>
              <Outside url={url} label={label ?? "Open the online copy"} /> <span className="muted">{note}</span>
            </span>
          </p>
        ))}
      </div>
      <div className="edition-details" id={details} hidden={!isOpen}>
        {isOpen && <CoverPicture url={edition.coverUrl} alt="The cover" />}
        {isOpen && <Details edition={edition} />}
      </div>
    </li>
  );
}

function Details({ edition }: { edition: EditionFragment }): ReactNode {
  const { publication } = edition;
  const publishers = publication?.publishers.map((publisher) => <HeadingLink {...publisher} />) ?? [];
  return (
    <Facts
      facts={[
        [
          "Title",
          edition.titles.map(({ kind, full }) =>
            kind === "PROPER" ? full : `${full} (${inWords(kind).toLowerCase()})`,
          ),
        ],
        ["Title page", edition.responsibilityStatement],
        ["In its own script", edition.originalScript.map(({ text }) => text)],
        ...creditFacts(edition.contributions),
        [
          "Published",
          publication && <Joined by=", " parts={[...publication.places, ...publishers, publication.date?.text]} />,
        ],
        ["Description", [edition.extent, edition.physicalDetails, edition.dimensions].filter(Boolean).join("; ")],
        ["Appears", edition.frequency],
        [
          "Series",
          edition.series.map(({ series, enumeration }) => (
            <Joined by=", " parts={[<HeadingLink {...series} />, enumeration]} />
          )),
        ],
        [
          "Other languages",
          edition.extraLanguages.map(({ language, usedFor }) => `${inWords(usedFor)}: ${language.label}`),
        ],
        [
          "Numbers",
          edition.identifiers
            .filter(({ valid }) => valid)
            .map(
              ({ scheme, value, qualifier }) =>
                `${scheme.includes("_") ? inWords(scheme) : scheme} ${value}${qualifier ? ` (${qualifier})` : ""}`,
            ),
        ],
        ["Contents", edition.contents],
        ["Notes", edition.notes.map(({ text }) => text)],
        ["On the web", edition.onlineLinks.map((link) => <Outside {...link} />)],
        ["Its own address", <Link href={`/${edition.id}`}>Link to this edition</Link>],
      ]}
    />
  );
}
