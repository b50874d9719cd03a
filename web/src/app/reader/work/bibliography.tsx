import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { More } from "../../ui/lists";
import { StockLine } from "../stock";
import { WorkLine } from "../works";

const References = graphql(`
  query Bibliography($id: ID!, $after: String) {
    work(id: $id) {
      references(first: 30, after: $after) {
        totalCount pageInfo { ...More }
        nodes { id text cited { ...WorkBrief availability { ...Stock } } citingInstance { year } }
      }
    }
  }
`);

export function Bibliography({ id }: { id: string }): ReactNode {
  const references = usePages(References, { id }, (data) => data.work?.references);
  const isOfSeveral = new Set(references.nodes.map(({ citingInstance }) => citingInstance?.year)).size > 1;
  return (
    <>
      <ol className="references">
        {references.nodes.map(({ id, text, cited, citingInstance }) => (
          <li key={id}>
            {cited ? (
              <WorkLine
                work={cited}
                note={isOfSeveral && citingInstance?.year && `cited in the edition of ${citingInstance.year}`}
              >
                {cited.availability.copies > 0 && <StockLine stock={cited.availability} />}
              </WorkLine>
            ) : (
              <div className="work-line">
                <bdi>{text}</bdi>
                <p className="muted">Not in the catalog</p>
              </div>
            )}
          </li>
        ))}
      </ol>
      <More pages={references} />
    </>
  );
}
