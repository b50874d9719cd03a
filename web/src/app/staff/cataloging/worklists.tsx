import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { Worklist, WorklistEntryFragment } from "../../generated/graphql";
import { byline, Title } from "../../reader/works";
import { Table } from "../../ui/lists";
import { count } from "../../ui/words";
import { TabbedPage } from "../kit/tabbed-page";

graphql(`
  fragment WorklistEntry on WorklistEntry {
    id: entityId problem
    work { id title contributions { ...Credit } }
    instance { id title year }
    relation { id }
    reference { id }
  }
`);
const Entries = graphql(`
  query Worklist($list: Worklist!, $after: String) {
    worklist(list: $list, first: 50, after: $after) { totalCount pageInfo { ...More } nodes { ...WorklistEntry } }
  }
`);

/** Leads to the tab on which the entry is mended. */
function Mend({ list, entry }: { list: Worklist; entry: WorklistEntryFragment }): ReactNode {
  const { work, instance, relation, reference } = entry;
  if (relation) return <Link href={`/staff/edit/${work?.id}/relations`}>Edit its relations</Link>;
  if (reference) return <Link href={`/staff/edit/${work?.id}/bibliography`}>Edit its bibliography</Link>;
  if (list === "NO_COPY") return <Link href={`/staff/edit/${instance?.id}/copies`}>Add a copy</Link>;
  return <Link href={`/staff/edit/${instance?.id}`}>Edit the edition</Link>;
}

function List({ list, noun, about }: { list: Worklist; noun: string; about: string }): ReactNode {
  const entries = usePages(Entries, { list }, (data) => data.worklist);
  return (
    <div className="stack">
      <p className="muted">
        {about} {entries.total > 0 && `${count(entries.total, noun)}, the newest first.`}
      </p>
      <Table
        label="Worklist"
        rows={entries}
        empty="Nothing here needs attention."
        columns={[
          ["Title", ({ instance, work }) => work && <Title of={instance ?? work} />],
          ["By", ({ work }) => work && byline(work)],
          ["Year", ({ instance }) => instance?.year],
          list !== "NO_COPY" && ["Problem", ({ problem }) => problem],
          ["Mend", (entry) => <Mend list={list} entry={entry} />, "buttons"],
        ]}
      />
    </div>
  );
}

export default function Worklists(): ReactNode {
  return (
    <TabbedPage
      title="Worklists"
      lead="What needs attention. An entry leaves its list when it is mended."
      path="/staff/worklists"
      labels={{ brief: "Brief records", numbers: "Bad numbers", copies: "No copy", links: "Links that lead nowhere" }}
      tabs={{
        brief: <List list="BRIEF_RECORDS" noun="edition" about="These lack a date, a publisher or an extent." />,
        numbers: <List list="BAD_NUMBERS" noun="edition" about="These have a mistyped number, and no good one." />,
        copies: <List list="NO_COPY" noun="edition" about="These have no copy, and no link to one online." />,
        links: <List list="DEAD_LINKS" noun="link" about="These name a work that the catalog does not have." />,
      }}
    />
  );
}
