import { type ReactNode, useState } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { EffectsFragment } from "../../generated/graphql";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { dayAndTime } from "../../ui/words";
import { Undo } from "./changes";
import { EffectList } from "./effects";

const Changes = graphql(`
  query Changes($entityId: ID, $after: String) {
    changes(entityId: $entityId, after: $after) {
      totalCount pageInfo { ...More }
      nodes { ...Made at author effects { ...Effects } undoneBy { id } }
    }
  }
`);

/** The names in it are looked up only once it is opened. */
function Entry({ summary, effects }: { summary: string; effects: EffectsFragment }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{summary}</summary>
      {isOpen && <EffectList effects={effects} isLinked />}
    </details>
  );
}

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
        ["What", ({ summary, effects }) => <Entry summary={summary} effects={effects} />],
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
