import { type ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Joined, More } from "../../ui/lists";
import { WorkLine } from "../works";

const List = graphql(`
  query Issues($id: ID!, $after: String) {
    work(id: $id) {
      issues(first: 10, after: $after) {
        totalCount pageInfo { ...More }
        nodes { volume number year articles(first: 100) { totalCount nodes { ...WorkBrief } } }
      }
    }
  }
`);

export function Issues({ id }: { id: string }): ReactNode {
  const issues = usePages(List, { id }, (data) => data.work?.issues);
  return (
    <>
      <ol className="editions">
        {issues.nodes.map(({ volume, number, year, articles }, at) => (
          <li key={at} className="edition issue">
            <p className="edition-year">{year}</p>
            <div className="stack">
              <h3 className="kicker">
                <Joined
                  by=", "
                  parts={[
                    volume && `Volume ${volume}`,
                    number && `Number ${number}`,
                    !volume && !number && "Not numbered",
                  ]}
                />
              </h3>
              {articles.nodes.map((article) => (
                <WorkLine key={article.id} work={article} />
              ))}
              {articles.totalCount > articles.nodes.length && (
                <p className="muted">and {articles.totalCount - articles.nodes.length} more</p>
              )}
            </div>
          </li>
        ))}
      </ol>
      <More pages={issues} />
    </>
  );
}
