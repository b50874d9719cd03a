import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../api/graphql";
import { useData } from "../api/hooks";
import { addressOf } from "../shell/navigation";

import { Apart, Empty, Section, useTitle } from "../ui/page";
import { count, heading } from "../ui/words";
import { SearchBox } from "./search/search-box";
import { Offerings } from "./services/offerings";
import { ComingUp } from "./services/agenda";
import { Stand } from "./works";

const Front = graphql(`
  query Front {
    cited: search(sort: MOST_CITED, first: 6) {
      totalCount
      nodes { work { ...WorkBrief citedBy(first: 0) { totalCount } } }
      facets(names: [TOPIC, LANGUAGE, FORMAT], first: 8) { name values { value label count } }
    }
    arrivals: search(sort: RECENTLY_ADDED, first: 6) { nodes { work { ...WorkBrief } } }
    newest: search(sort: NEWEST, first: 6) { nodes { work { ...WorkBrief } } }
  }
`);

const WAYS_IN = { TOPIC: "By topic", LANGUAGE: "By language", FORMAT: "By format" } as Record<string, string>;

export function Home(): ReactNode {
  useTitle("Catalog");
  return (
    <div className="page">
      <div className="welcome">
        <h1 tabIndex={-1}>
          Find a work, <em>in every edition</em>
        </h1>
        <SearchBox initial="" />
        <p className="muted">
          Search by title, author, subject or ISBN, or use the <Link href="/search/advanced">advanced search</Link>. You
          can also <Link href="/search/reading-list">paste a whole reading list</Link>.
        </p>
      </div>
      <Apart>
        <Showcase />
      </Apart>
      <Apart>
        <ComingUp title="What’s on" first={3} actions={<Link href="/events">See the calendar</Link>} />
      </Apart>
      <Section title="At the library, from home">
        <Offerings />
      </Section>
    </div>
  );
}

function Showcase(): ReactNode {
  const { cited, arrivals, newest } = useData(Front, {});
  if (!cited.totalCount) {
    return (
      <Empty>
        The catalog is still empty. The <Link href="/help/librarian">librarian’s manual</Link> says how to begin.
      </Empty>
    );
  }
  const hasCitations = cited.nodes.some(({ work }) => work.citedBy.totalCount);
  const all = (sort: string): ReactNode => <Link href={addressOf("/search", { sort })}>See all</Link>;
  return (
    <>
      <Section title="New arrivals" actions={all("recently_added")}>
        <Stand works={arrivals.nodes.map(({ work }) => work)} />
      </Section>
      <Section
        title={hasCitations ? "Most cited" : "A few"}
        note={`of ${count(cited.totalCount, "work")}`}
        actions={all("most_cited")}
      >
        <Stand works={cited.nodes.map(({ work }) => work)} />
      </Section>
      <div className="columns">
        {cited.facets.map(({ name, values }) => (
          <Section key={name} title={WAYS_IN[name] ?? name}>
            <ul className="index">
              {values.map(({ value, label, count }) => (
                <li key={value}>
                  <Link href={addressOf("/search", { [name.toLowerCase()]: value })}>
                    <bdi>{heading(label)}</bdi>
                  </Link>
                  <span className="count">{count.toLocaleString("en")}</span>
                </li>
              ))}
            </ul>
          </Section>
        ))}
      </div>
      <Section title="Latest editions" actions={all("newest")}>
        <Stand works={newest.nodes.map(({ work }) => work)} />
      </Section>
    </>
  );
}
