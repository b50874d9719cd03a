import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { usePages } from "../api/hooks";
import { JumpTo } from "../forms/jump-to";
import { useAddress } from "../shell/navigation";
import { Apart, Empty, Page } from "../ui/page";
import { BrowseTabs } from "./browse";
import { Cover, WorkLine } from "./works";

const Side = graphql(`
  query Shelf($at: String!, $direction: BrowseDirection, $first: Int, $after: String) {
    shelf(callNumber: $at, direction: $direction, first: $first, after: $after) {
      totalCount pageInfo { ...More } nodes { callNumber work { ...WorkBrief } }
    }
  }
`);

export default function Shelf(): ReactNode {
  const at = useAddress().params.get("at") ?? "A";
  return (
    <Page title="Browse the shelf">
      <BrowseTabs current="shelf" />
      <div className="toolbar">
        <JumpTo name="at" label="Dewey or Library of Congress number" />
      </div>
      <Apart key={at}>
        <Neighbors at={at} />
      </Apart>
    </Page>
  );
}

function Neighbors({ at }: { at: string }): ReactNode {
  const earlier = usePages(Side, { at, direction: "BACKWARD", first: 4 }, (data) => data.shelf);
  const later = usePages(Side, { at, direction: "FORWARD", first: 12 }, (data) => data.shelf);
  const entries = [...earlier.nodes.toReversed(), ...later.nodes];
  if (!entries.length) return <Empty>No work has a number of this kind.</Empty>;
  return (
    <div className="stack">
      {earlier.hasMore && <button onClick={earlier.loadMore}>Show earlier numbers</button>}
      <ol className="work-list shelf">
        {entries.map(({ callNumber, work }, place) => (
          <li key={`${callNumber} ${work.id}`} aria-current={place === earlier.nodes.length || undefined}>
            <span className="call-number">{callNumber}</span>
            <Cover work={work} size="small" />
            <WorkLine work={work} />
          </li>
        ))}
      </ol>
      {later.hasMore && <button onClick={later.loadMore}>Show later numbers</button>}
    </div>
  );
}
