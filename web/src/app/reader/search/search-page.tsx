import { lazy, type ReactNode, Suspense } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useRole } from "../../api/session";
import type { HitFragment } from "../../generated/graphql";
import { addressOf, go, useAddress } from "../../shell/navigation";
import { Joined, More } from "../../ui/lists";
import { Apart, Empty, useTitle } from "../../ui/page";
import { count, day, heading, inWords } from "../../ui/words";
import { HiddenMark } from "../hidden";
import { StockLine } from "../stock";
import { byline, Cover } from "../works";
import { criteriaIn, facetsFor, SORTS } from "./criteria";
import { Chosen, Facets } from "./facets";

graphql(`
  fragment Hit on SearchHit {
    isPartial addedOn
    work {
      ...WorkBrief
      editionCounts { languages { label } formats { label count } years { value } }
      editions(first: 1) { totalCount }
    }
    availability { ...Stock }
    instances(first: 5) { ...Linked }
    matches(first: 4) { field text ranges { utf16Start utf16End } }
  }
`);
const Search = graphql(`
  query Search(
    $query: String, $advanced: SearchCondition, $filter: SearchFilter, $sort: SearchSort, $mode: SearchMode!,
    $facets: [FacetName!]!, $after: String
  ) {
    search(query: $query, advanced: $advanced, filter: $filter, sort: $sort, mode: $mode, after: $after) {
      totalCount partialCount didYouMean pageInfo { ...More }
      nodes { ...Hit }
      facets(names: $facets, first: 30) { ...FacetCounts }
      years { ...YearCounts }
    }
    partnerLibraries(first: 100) { nodes { id name isSearched lends } }
  }
`);

const PartnerResults = lazy(() => import("./partners"));
const PartnerSummary = lazy(async () => ({ default: (await import("./partners")).PartnerSummary }));
const HideOrShowAll = lazy(async () => ({ default: (await import("../../staff/cataloging/hiding")).HideOrShowAll }));

export function SearchPage(): ReactNode {
  const address = useAddress();
  const criteria = criteriaIn(address.params);
  const hits = usePages(Search, { ...criteria, facets: facetsFor(address.params) }, (data) => data.search);
  const { didYouMean, facets, years, partialCount } = hits.data.search;
  const completeCount = hits.total - partialCount;
  const partners = hits.data.partnerLibraries.nodes.filter(({ isSearched }) => isSearched);
  const withPartners = partners.length > 0 && address.params.has("partners");
  const isCataloger = useRole("CATALOGER");
  const { query, advanced, filter } = criteria;
  useTitle(criteria.query ? `Search: ${criteria.query}` : "Search");

  // The work's page then opens on the editions that the reader asked for.
  const variant = Object.fromEntries(
    ["language", "format", "available", "branch", "from", "to"].map((name) => [name, address.params.getAll(name)]),
  );
  function list(label: string, arePartial: boolean): ReactNode {
    const listed = hits.nodes.filter(({ isPartial }) => isPartial === arePartial);
    if (arePartial && !listed.length) return null;
    return (
      <ol className="hits" aria-label={label}>
        {listed.map((hit) => (
          <Hit
            key={hit.work.id}
            hit={hit}
            href={addressOf(`/${hit.work.id}`, variant)}
            showsAdded={criteria.sort === "RECENTLY_ADDED"}
          />
        ))}
      </ol>
    );
  }
  return (
    <div className="page results">
      <div className="results-head">
        <h1 tabIndex={-1} aria-live="polite">
          {count(hits.total, "work")}
          {criteria.query && (
            <>
              {" "}
              for{" "}
              <em>
                <bdi>{criteria.query}</bdi>
              </em>
            </>
          )}
        </h1>
        <div className="actions">
          {partners.length > 0 && (
            <button
              role="switch"
              className="switch"
              aria-checked={withPartners}
              onClick={() => go(address.with({ partners: withPartners ? null : "yes" }))}
            >
              Add partner libraries
            </button>
          )}
          {isCataloger && completeCount > 0 && (
            <Suspense>
              <HideOrShowAll
                matching={{ query, advanced, filter }}
                label={partialCount ? "Hide or show those with every word" : "Hide or show these"}
              />
            </Suspense>
          )}
          <Link href={addressOf("/search/advanced", {}, address.params.toString())}>Advanced search</Link>
          <label>
            Sort by{" "}
            <select
              value={criteria.sort}
              onChange={({ target }) => go(address.with({ sort: target.value.toLowerCase() }))}
            >
              {SORTS.map(([sort, label]) => (
                <option key={sort} value={sort}>
                  {label}
                </option>
              ))}
            </select>
          </label>
        </div>
      </div>
      <Facets facets={facets} years={years} />
      <div>
        {didYouMean && (
          <p className="lead">
            Did you mean{" "}
            <Link href={address.with({ q: didYouMean })}>
              <bdi>{didYouMean}</bdi>
            </Link>
            ?
          </p>
        )}
        <Chosen facets={facets} />
        {withPartners && (
          <Apart>
            <PartnerSummary partners={partners} />
          </Apart>
        )}
        {!hits.total && (
          <Empty>
            Nothing was found in this library. Try fewer words, take a filter off, or{" "}
            <Link href={addressOf("/suggest", { title: criteria.query })}>ask us to buy it</Link>.
          </Empty>
        )}
        {list("Results", false)}
        {hits.nodes.some(({ isPartial }) => isPartial) && (
          <p className="partial-note">
            {completeCount ? (
              <>
                These have only some of your words. <Link href={address.with({ every: "yes" })}>Leave them out</Link>
              </>
            ) : (
              "No work has every word. These have the most."
            )}
          </p>
        )}
        {list("With some of the words", true)}
        <More pages={hits} />
        {withPartners && (
          <Apart>
            <PartnerResults partners={partners} />
          </Apart>
        )}
      </div>
    </div>
  );
}

type Match = HitFragment["matches"][number];

function some(labels: { label: string }[]): string {
  const first = labels.slice(0, 3).map(({ label }) => label);
  return labels.length > 3 ? `${first.join(", ")} and ${labels.length - 3} more` : first.join(", ");
}

function Hit({ hit, href, showsAdded }: { hit: HitFragment; href: string; showsAdded: boolean }): ReactNode {
  const { work, matches, availability, instances, addedOn } = hit;
  const { languages, formats, years } = work.editionCounts;
  const inTitle = matches.find(({ field, text }) => field === "TITLE" && text.startsWith(work.title));
  const elsewhere = matches.find((match) => match.field !== "AGENT" && (match.field !== "TITLE" || !inTitle));
  const span = [...new Set([years[0]?.value, years.at(-1)?.value])].join("–");
  const editions = work.editions.totalCount;
  return (
    <li>
      <Cover work={work} size="small" />
      <div>
        <h2>
          <Link href={href} className="title">
            <bdi>{inTitle ? <Marked match={inTitle} /> : work.title}</bdi>
          </Link>
        </h2>
        <p className="hit-author">
          <bdi>{byline(work)}</bdi>
        </p>
        <p className="muted">
          <Joined
            parts={[
              span,
              editions > 1 && count(editions, "edition"),
              some(formats),
              some(languages),
              showsAdded && addedOn && `Added ${day(addedOn)}`,
            ]}
          />
        </p>
        {elsewhere && (
          <p className="muted">
            {elsewhere.field === "TITLE" ? "Also called" : inWords(elsewhere.field)}:{" "}
            <bdi>
              <Marked match={elsewhere} />
            </bdi>
          </p>
        )}
        <HiddenMark of={work} />
        <StockLine stock={availability} editions={instances} />
      </div>
    </li>
  );
}

const BEFORE = 60;
const LONGEST = 220;

/** A long text is cut to the stretch around its first match. */
function Marked({ match: { text, ranges } }: { match: Match }): ReactNode {
  const first = ranges[0]?.utf16Start ?? 0;
  const start = text.length > LONGEST && first > BEFORE ? text.lastIndexOf(" ", first - BEFORE) + 1 : 0;
  const space = text.indexOf(" ", Math.max(start + LONGEST, first));
  const end = space < 0 ? text.length : space;
  const parts: ReactNode[] = [start > 0 && "… "];
  let at = start;
  for (const { utf16Start, utf16End } of ranges.filter((range) => range.utf16End <= end)) {
    parts.push(heading(text.slice(at, utf16Start)), <mark key={utf16Start}>{text.slice(utf16Start, utf16End)}</mark>);
    at = utf16End;
  }
  return [...parts, heading(text.slice(at, end)), end < text.length && " …"];
}
