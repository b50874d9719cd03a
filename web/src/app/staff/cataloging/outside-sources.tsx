import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { SOURCES } from "../../reader/outside";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { dayAndTime } from "../../ui/words";

const Sources = graphql(`
  query OutsideSourceStatuses { outsideSources { source isNamed answered links lastRunAt problem } }
`);

/** A run stores each answer as it comes, so the counts show its progress. */
const REFRESH_MS = 10_000;

export default function OutsideSources(): ReactNode {
  const { outsideSources } = useData(Sources, {}, () => REFRESH_MS);
  return (
    <Page
      title="Outside sources"
      lead="Services that give references and authority records. Only those that the settings name are called."
      actions={
        <Link className="button" href="/staff/review?kind=OUTSIDE">
          Review doubtful records
        </Link>
      }
    >
      <Table
        label="Outside sources"
        rows={outsideSources}
        columns={[
          ["Source", ({ source }) => SOURCES[source]],
          ["May be called", ({ isNamed }) => (isNamed ? "Yes" : "No")],
          ["Questions answered", ({ answered }) => answered.toLocaleString("en"), "number"],
          ["Links given", ({ links }) => links.toLocaleString("en"), "number"],
          ["Last called", ({ lastRunAt }) => (lastRunAt ? dayAndTime(lastRunAt) : "Never")],
          ["Problem", ({ problem }) => problem],
        ]}
      />
    </Page>
  );
}
