import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Joined, More } from "../../ui/lists";
import { distinctBy } from "../../ui/words";
import { ORIGINS } from "../origin";
import { fromSources } from "../outside";
import { WorkLine } from "../works";

const References = graphql(`
  query CitedIn($id: ID!, $after: String) {
    work(id: $id) {
      incomingReferences(first: 10, after: $after) {
        totalCount pageInfo { ...More }
        nodes { id origin outsideSources location citing { ...WorkBrief } }
      }
    }
  }
`);

export function CitedIn({ id }: { id: string }): ReactNode {
  const references = usePages(References, { id }, (data) => data.work?.incomingReferences);
  const ofOthers = references.nodes.filter(({ citing }) => citing.id !== id);
  return (
    <>
      <ol className="references">
        {distinctBy(ofOthers, ({ citing }) => citing.id).map(({ id, citing, location, origin, outsideSources }) => (
          <li key={id}>
            <WorkLine
              work={citing}
              note={<Joined parts={[location, fromSources(outsideSources) ?? ORIGINS[origin]]} />}
            />
          </li>
        ))}
      </ol>
      <More pages={references} />
    </>
  );
}
