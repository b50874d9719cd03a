import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Joined, More } from "../../ui/lists";
import { ORIGINS } from "../origin";
import { fromSources } from "../outside";
import { StockLine } from "../stock";
import { WorkLine } from "../works";

const References = graphql(`
  query Bibliography($id: ID!, $after: String) {
    work(id: $id) {
      references(first: 30, after: $after) {
        totalCount pageInfo { ...More }
        nodes { id text origin outsideSources cited { ...WorkBrief availability { ...Stock } } citingInstance { year } }
      }
    }
  }
`);

export function Bibliography({ id }: { id: string }): ReactNode {
  const references = usePages(References, { id }, (data) => data.work?.references);
  const yearsOf = (entries: typeof references.nodes): number[] => [
    ...new Set(entries.flatMap(({ citingInstance }) => citingInstance?.year ?? [])),
  ];
  const isOfSeveral = yearsOf(references.nodes).length > 1;
  // What several editions cite is one entry.
  const entries = [...Map.groupBy(references.nodes, ({ id, cited }) => cited?.id ?? id)];
  return (
    <>
      <ol className="references">
        {entries.map(([key, same]) => {
          const { cited, text } = same[0] ?? {};
          const years = isOfSeveral ? yearsOf(same) : [];
          const origins = [...new Set(same.map((it) => fromSources(it.outsideSources) ?? ORIGINS[it.origin]))];
          const citedIn = years.length > 0 && `cited in ${years.join(", ")}`;
          return (
            <li key={key}>
              {cited ? (
                <WorkLine work={cited} note={<Joined parts={[citedIn, ...origins]} />}>
                  {cited.availability.copies > 0 && <StockLine stock={cited.availability} />}
                </WorkLine>
              ) : (
                <div className="work-line">
                  <bdi>{text}</bdi>
                  <p className="muted">
                    <Joined parts={["Not in the catalog", ...origins]} />
                  </p>
                </div>
              )}
            </li>
          );
        })}
      </ol>
      <More pages={references} />
    </>
  );
}
