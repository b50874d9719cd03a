import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action } from "../../forms/action";
import type { NoticeKind } from "../../generated/graphql";
import { addressOf, useAddress } from "../../shell/navigation";
import { More } from "../../ui/lists";
import { Empty } from "../../ui/page";
import { dayAndTime } from "../../ui/words";
import { Alternatives } from "../services/booking-changes";

const List = graphql(`
  query Notices($id: ID!, $after: String) {
    patron(id: $id) { notices(after: $after) { totalCount pageInfo { ...More } nodes { id subject body createdAt readAt delivery kind booking { ...OwnBooking } } } }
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

/** The part of the account where the matter of a notice stands. */
const TOPICS: Partial<Record<NoticeKind, [tab: string, label: string]>> = {
  BOOKING: ["bookings", "See the bookings"],
  BOOKING_DISPLACED: ["bookings", "See the bookings"],
  EVENT: ["bookings", "See the events"],
  PRINTING: ["printing", "See the print jobs"],
  FORM: ["requests", "See the requests"],
  PURCHASE: ["requests", "See the requests"],
};

function TopicLink({ kind }: { kind: NoticeKind }): ReactNode {
  const card = useAddress().params.get("card");
  const [tab, label] = TOPICS[kind] ?? [];
  return tab && <Link href={addressOf(`/account/${tab}`, { card })}>{label}</Link>;
}

export function Notices({ id, isOwn }: { id: string; isOwn?: boolean }): ReactNode {
  const notices = usePages(List, { id }, (data) => data.patron?.notices);
  if (!notices.total) return <Empty>There are no notices.</Empty>;
  return (
    <>
      <ul className="stack">
        {notices.nodes.map(({ id: noticeId, subject, body, createdAt, readAt, delivery, kind, booking }) => (
          <li key={noticeId} className="card">
            <p className="muted">
              {!readAt && <span className="status warn">Unread ·</span>} {dayAndTime(createdAt)}
              {DELIVERIES[delivery]}
            </p>
            <h2 className="title">{subject}</h2>
            <p className="as-typed">{body}</p>
            {kind === "BOOKING_DISPLACED" && booking?.status === "DISPLACED" && <Alternatives booking={booking} />}
            {isOwn && (
              <div className="actions">
                {!readAt && <Action run={() => mutate(MarkRead, { input: { noticeId } })}>Mark as read</Action>}
                <TopicLink kind={kind} />
              </div>
            )}
          </li>
        ))}
      </ul>
      <More pages={notices} />
    </>
  );
}
