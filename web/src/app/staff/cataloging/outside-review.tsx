import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { More } from "../../ui/lists";
import { Empty, Section } from "../../ui/page";
import { heading as inPrint } from "../../ui/words";
import { Proposals } from "./outside-links";

const Queue = graphql(`
  query AuthorityReviewQueue($after: String) {
    authorityReviewQueue(first: 10, after: $after) {
      totalCount pageInfo { ...More }
      nodes {
        heading {
          __typename id
          ... on Agent { name works(first: 3) { nodes { title } } }
          ... on Subject { label works(first: 3) { nodes { title } } }
        }
        proposals { ...OutsideIdentityFacts }
      }
    }
  }
`);

/** The names and subjects that outside records may be about, each with some of its works to judge by. */
export function OutsideReview(): ReactNode {
  const queue = usePages(Queue, {}, (data) => data.authorityReviewQueue);
  if (!queue.total) return <Empty>No outside record is waiting for review.</Empty>;
  return (
    <>
      {queue.nodes.map(({ heading, proposals }) => {
        if (heading?.__typename !== "Agent" && heading?.__typename !== "Subject") return null;
        return (
          <Section
            key={heading.id}
            title={inPrint(heading.__typename === "Agent" ? heading.name : heading.label)}
            note={heading.works.nodes.map(({ title }) => title).join(" · ")}
            actions={<Link href={`/staff/edit/${heading.id}/outside`}>Look for another record</Link>}
          >
            <Proposals id={heading.id} proposals={proposals} />
          </Section>
        );
      })}
      <More pages={queue} />
    </>
  );
}
