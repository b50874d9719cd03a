import { type ReactNode, useEffect, useRef, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useAddress } from "../../shell/navigation";
import { Joined, More } from "../../ui/lists";
import { count } from "../../ui/words";
import { type Brief, byline, Cover, Title, WorkLine, yearOf } from "../works";

const Around = graphql(`
  query CitationMap($id: ID!) {
    work(id: $id) {
      ...WorkBrief
      cites(first: 1) { totalCount }
      citedBy(first: 1) { totalCount }
      citationNeighborhood(maxNodes: 60) { nodes { work { ...WorkBrief } } edges { citingId citedId } }
    }
  }
`);
const Cites = graphql(`
  query Cites($id: ID!, $after: String) { work(id: $id) { cites(after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } } } }
`);
const CitedBy = graphql(`
  query CitedBy($id: ID!, $after: String) { work(id: $id) { citedBy(after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } } } }
`);

/** On each side. The list beside the map has them all. */
const MOST_DRAWN = 10;

export function CitationMap({ work: start }: { work: Brief }): ReactNode {
  const address = useAddress();
  const id = address.params.get("map") ?? start.id;
  const { work } = useData(Around, { id });
  const [pointed, setPointed] = useState<string>();
  const middle = useRef<HTMLDivElement>(null);
  const hasWalked = useRef(false);
  useEffect(() => {
    // The link that was followed is gone, so the focus moves to where it led.
    if (hasWalked.current) middle.current?.focus({ preventScroll: true });
  }, [id]);
  if (!work) return <Link href={address.with({ map: null })}>That work is gone. Go back to the start of the map.</Link>;

  const { nodes, edges } = work.citationNeighborhood;
  const cites = (one: string, other: string): boolean =>
    edges.some(({ citingId, citedId }) => citingId === one && citedId === other);
  const side = (isOnIt: (other: string) => boolean): Brief[] =>
    nodes
      .map(({ work }) => work)
      .filter((other) => other.id !== id && isOnIt(other.id))
      .slice(0, MOST_DRAWN)
      .sort((one, other) => (yearOf(one) ?? 0) - (yearOf(other) ?? 0));
  const [sources, citers] = [side((other) => cites(id, other)), side((other) => cites(other, id))];
  const rows = Math.max(sources.length, citers.length, 4);
  const isLit = (other: string): true | undefined =>
    (pointed && (other === pointed || cites(pointed, other) || cites(other, pointed))) || undefined;

  const column = (works: Brief[], label: string): ReactNode => (
    <ul aria-label={label}>
      {works.map((other) => (
        <li key={other.id} data-lit={isLit(other.id)}>
          <Link
            href={address.with({ map: other.id === start.id ? null : other.id })}
            title={other.title}
            onClick={() => {
              hasWalked.current = true;
              setPointed(undefined);
            }}
            onPointerEnter={() => setPointed(other.id)}
            onPointerLeave={() => setPointed(undefined)}
            onFocus={() => setPointed(other.id)}
            onBlur={() => setPointed(undefined)}
          >
            <bdi className="title">{other.title}</bdi>
            <span className="muted">
              <Joined parts={[yearOf(other), byline(other)]} />
            </span>
          </Link>
        </li>
      ))}
    </ul>
  );
  const threads = (works: Brief[], look: string): ReactNode => (
    <svg className={look} viewBox={`0 0 10 ${rows}`} preserveAspectRatio="none" aria-hidden="true">
      {works.map((other, at) => {
        const [end, center] = [(rows - works.length) / 2 + at + 0.5, rows / 2];
        return <path key={other.id} data-lit={isLit(other.id)} d={`M0 ${end}C6 ${end} 4 ${center} 10 ${center}`} />;
      })}
    </svg>
  );
  const caption = (words: string, drawn: number, total: number): ReactNode => (
    <p className="kicker">{total > 0 && `${words} ${drawn < total ? `${drawn} of ` : ""}${total}`}</p>
  );

  return (
    <div className="drawn">
      <figure>
        <div className="drawing">
          <div className="citation-map" style={{ gridTemplateRows: `auto ${rows * 3.25}rem` }}>
            {caption("It cites", sources.length, work.cites.totalCount)}
            {caption("Cited by", citers.length, work.citedBy.totalCount)}
            {column(sources, "Walk to a source")}
            {threads(sources, "sources")}
            <div
              className="map-middle"
              ref={middle}
              tabIndex={-1}
              role="group"
              aria-label={`In the middle: ${work.title}`}
            >
              <Cover work={work} size="medium" />
            </div>
            {threads(citers, "citers")}
            {column(citers, "Walk to a work that cites it")}
          </div>
        </div>
        <figcaption className="key">
          {id === start.id ? (
            <p>Choose a work to put it in the middle. Point at one to see which of the others it is linked with.</p>
          ) : (
            <p>
              Now at <Title of={work} /> · <Link href={address.with({ map: null })}>Back to the start</Link>
            </p>
          )}
        </figcaption>
      </figure>
      <Lists id={id} />
    </div>
  );
}

function Lists({ id }: { id: string }): ReactNode {
  const sides = [
    { label: "It cites", works: usePages(Cites, { id }, (data) => data.work?.cites) },
    { label: "Cited by", works: usePages(CitedBy, { id }, (data) => data.work?.citedBy) },
  ];
  return (
    <div className="plain-list" role="group" aria-label="The citations as a list">
      {sides
        .filter(({ works }) => works.total)
        .map(({ label, works }) => (
          <div key={label}>
            <h3 className="kicker">
              {label} {count(works.total, "work")}
            </h3>
            <ul>
              {works.nodes.map((work) => (
                <li key={work.id}>
                  <WorkLine work={work} />
                </li>
              ))}
            </ul>
            <More pages={works} />
          </div>
        ))}
    </div>
  );
}
