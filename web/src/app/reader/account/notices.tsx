import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action } from "../../forms/action";
import { More } from "../../ui/lists";
import { Empty } from "../../ui/page";
import { dayAndTime } from "../../ui/words";

const List = graphql(`
  query Notices($id: ID!, $after: String) {
    patron(id: $id) { notices(after: $after) { totalCount pageInfo { ...More } nodes { id subject body createdAt readAt delivery } } }
  }
`);
const MarkRead = graphql(
  `mutation MarkRead($input: NoticeMarkReadInput!) { noticeMarkRead(input: $input) { errors { ...Refusal } } }`,
);

const DELIVERIES = {
  ACCOUNT_ONLY: "",
  QUEUED: " · waiting to be mailed",
  SENT: " · mailed",
  FAILED: " · the mail could not be delivered",
};

export function Notices({ id, isOwn }: { id: string; isOwn?: boolean }): ReactNode {
  const notices = usePages(List, { id }, (data) => data.patron?.notices);
  if (!notices.total) return <Empty>There are no notices.</Empty>;
  return (
    <>
      <ul className="stack">
        {notices.nodes.map(({ id: noticeId, subject, body, createdAt, readAt, delivery }) => (
          <li key={noticeId} className="card">
            <p className="muted">
              {!readAt && <span className="status warn">Unread ·</span>} {dayAndTime(createdAt)}
              {DELIVERIES[delivery]}
            </p>
            <h2 className="title">{subject}</h2>
            <p className="as-typed">{body}</p>
            {isOwn && !readAt && (
              <div>
                <Action run={() => mutate(MarkRead, { input: { noticeId } })}>Mark as read</Action>
              </div>
            )}
          </li>
        ))}
      </ul>
      <More pages={notices} />
    </>
  );
}
