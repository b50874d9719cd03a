import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { dayAndTime } from "../../ui/words";
import { EffectList, Undo } from "./changes";

const Changes = graphql(`
  query Changes($entityId: ID, $after: String) {
    changes(entityId: $entityId, after: $after) {
      totalCount pageInfo { ...More }
      nodes { ...Made at author effects { ...Effects } undoneBy { id } }
    }
  }
`);

export function History({ entityId }: { entityId?: string }): ReactNode {
  const changes = usePages(Changes, { entityId }, (data) => data.changes);
  return (
    <Table
      label="Changes"
      rows={changes}
      empty="No cataloger has changed anything here."
      columns={[
        ["When", ({ at }) => dayAndTime(at)],
        ["Who", ({ author }) => author],
        [
          "What",
          ({ summary, effects }) => (
            <details>
              <summary>{summary}</summary>
              <EffectList effects={effects} isLinked />
            </details>
          ),
        ],
        [
          "Undo",
          ({ id, undoneBy }) => (undoneBy ? <span className="status">Undone</span> : <Undo id={id} />),
          "buttons",
        ],
      ]}
    />
  );
}

export default function HistoryPage(): ReactNode {
  return (
    <Page title="History" lead="Every change that a cataloger has made, the latest first.">
      <History />
    </Page>
  );
}
