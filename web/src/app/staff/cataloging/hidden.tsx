import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { byline, Title } from "../../reader/works";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { count } from "../../ui/words";
import { HideOrShow } from "./hiding";

const Hidden = graphql(`
  query HiddenEditions($after: String) {
    instances(onlySuppressed: true, after: $after) {
      totalCount pageInfo { ...More }
      nodes { id title year isSuppressed contributions { ...Credit } sourceRecords { source } items(first: 0) { totalCount } }
    }
  }
`);

export default function HiddenEditions(): ReactNode {
  const editions = usePages(Hidden, {}, (data) => data.instances);
  const lead = editions.total
    ? `The public does not see ${count(editions.total, "edition")}. Staff still find, edit and lend what is hidden.`
    : "The public sees every edition.";
  return (
    <Page
      title="Hidden editions"
      lead={lead}
      actions={editions.total > 0 && <Link href="/search?hidden=yes">Search and filter these</Link>}
    >
      <Table
        label="Hidden editions"
        rows={editions}
        empty="To hide an edition, find it in the catalog. To hide many, search for them."
        columns={[
          ["Title", (edition) => <Title of={edition} />],
          ["By", byline],
          ["Year", ({ year }) => year],
          ["Source", ({ sourceRecords }) => sourceRecords[0]?.source ?? "Entered here"],
          ["Copies", ({ items }) => items.totalCount, "number"],
          ["Show", (edition) => <HideOrShow of={edition} />, "buttons"],
        ]}
      />
    </Page>
  );
}
