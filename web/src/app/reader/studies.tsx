// The works about a work or an agent, each with the subject heading that says so.

import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { type Pages, usePages } from "../api/hooks";
import type { StudyFragment } from "../generated/graphql";
import { heading } from "../ui/words";
import { WorkList } from "./works";

graphql(`fragment Study on Work { ...WorkBrief subjects { label agent { id } work { id hub { id } } } }`);
const OfWork = graphql(`
  query StudiesOfWork($id: ID!, $after: String) {
    work(id: $id) { worksAbout(first: 10, after: $after) { totalCount pageInfo { ...More } nodes { ...Study } } }
  }
`);
const OfAgent = graphql(`
  query StudiesOfAgent($id: ID!, $after: String) {
    agent(id: $id) { worksAbout(first: 10, after: $after) { totalCount pageInfo { ...More } nodes { ...Study } } }
  }
`);

/** `of` is the id of an agent, of a hub, or of a work that has no hub. */
function Studies({ pages, of }: { pages: Pages<StudyFragment>; of: string }): ReactNode {
  const origin = ({ subjects }: StudyFragment): ReactNode => {
    const subject = subjects.find(({ agent, work }) => [agent?.id, work?.id, work?.hub?.id].includes(of));
    return subject && `From its subject “${heading(subject.label)}”`;
  };
  return <WorkList pages={pages} remark={origin} />;
}

export function StudiesOfWork({ id, hubId }: { id: string; hubId?: string }): ReactNode {
  return <Studies pages={usePages(OfWork, { id }, (data) => data.work?.worksAbout)} of={hubId ?? id} />;
}

export function StudiesOfAgent({ id }: { id: string }): ReactNode {
  return <Studies pages={usePages(OfAgent, { id }, (data) => data.agent?.worksAbout)} of={id} />;
}
