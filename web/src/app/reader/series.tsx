// Series and genres: a name and its works.

import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { usePages } from "../api/hooks";
import { Missing, Page } from "../ui/page";
import { count } from "../ui/words";
import { WorkList } from "./works";

const Series = graphql(`
  query SeriesPage($id: ID!, $after: String) {
    series(id: $id) { title works(after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } } }
  }
`);
const Genre = graphql(`
  query GenrePage($id: ID!, $after: String) {
    genre(id: $id) { label works(after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } } }
  }
`);

export function SeriesPage({ id }: { id: string }): ReactNode {
  const works = usePages(Series, { id }, (data) => data.series?.works);
  if (!works.data.series) return <Missing />;
  return (
    <Page
      title={works.data.series.title}
      kicker="Series"
      width="medium"
      lead={`${count(works.total, "work")}, in the order of the series`}
    >
      <WorkList pages={works} />
    </Page>
  );
}

export function GenrePage({ id }: { id: string }): ReactNode {
  const works = usePages(Genre, { id }, (data) => data.genre?.works);
  if (!works.data.genre) return <Missing />;
  return (
    <Page title={works.data.genre.label} kicker="Genre" width="medium" lead={count(works.total, "work")}>
      <WorkList pages={works} />
    </Page>
  );
}
