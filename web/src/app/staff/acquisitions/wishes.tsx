// What patrons ask for and what the catalog suggests, each a step away from an order.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Opener } from "../../forms/action";
import { addressOf } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { byline } from "../../reader/works";
import { count, day } from "../../ui/words";
import { Detail, PatronLink, useShown, WithReason } from "../kit/queues";
import { orderName, orderPath } from "./order-table";

const List = graphql(`
  query DeskRequests($status: PurchaseRequestStatus, $after: String) {
    purchaseRequests(status: $status, after: $after) {
      totalCount pageInfo { ...More }
      nodes { id status title author isbn note reply createdAt target { id } patron { id name } orderLine { order { id status } } }
    }
  }
`);
const Suggestions = graphql(`
  query DeskWhatToBuy {
    whatToBuy {
      mostCited { label citations work { id contributions { ...Credit } } }
      longestQueues { title waiting copies target { __typename id ... on Hub { works(first: 1) { nodes { id } } } } }
    }
  }
`);
const Drafts = graphql(`query DraftOrders { orders(status: DRAFT, first: 20) { nodes { ...OrderBrief } } }`);
const Decline = graphql(`
  mutation DeskPurchaseRequestDecline($input: PurchaseRequestDeclineInput!) { purchaseRequestDecline(input: $input) { errors { ...Refusal } } }
`);

/** The parameters that the order's form makes a line of. */
type Wish = { title: string } & Partial<Record<"author" | "isbn" | "target" | "request", string | null>>;

function OrderIt({ wish }: { wish: Wish }): ReactNode {
  const drafts = useData(Drafts, {}).orders?.nodes ?? [];
  const money = useMoney();
  const onNew = (label: string): ReactNode => (
    <Link className="button small" href={addressOf(orderPath("new"), wish)}>
      {label}
    </Link>
  );
  if (!drafts.length) return onNew("Order it");
  return (
    <Opener label="Order it" title="On which order?">
      {() => (
        <div className="stack">
          <ul className="index">
            {drafts.map((draft) => (
              <li key={draft.id}>
                <Link href={addressOf(orderPath(draft.id), { ...wish, edit: "yes" })}>{orderName(draft)}</Link>
                <span className="muted">
                  {count(draft.firstLines.totalCount, "line")}, {money(draft.total)}
                </span>
              </li>
            ))}
          </ul>
          <div>{onNew("A new order")}</div>
        </div>
      )}
    </Opener>
  );
}

function Titled({ id, title, notes = [] }: { id?: string; title: string; notes?: ReactNode[] }): ReactNode {
  const name = <bdi>{title}</bdi>;
  return (
    <>
      {id ? (
        <Link className="title" href={`/${id}`}>
          {name}
        </Link>
      ) : (
        <span className="title">{name}</span>
      )}
      <Detail parts={notes} />
    </>
  );
}

export function Requests(): ReactNode {
  const [status, links] = useShown({ OPEN: "Open", ORDERED: "On order", BOUGHT: "Bought", DECLINED: "Declined" });
  return (
    <>
      {links}
      <Table
        label="Requests"
        rows={usePages(List, { status }, (data) => data.purchaseRequests)}
        columns={[
          [
            "Title",
            ({ target, title, author, isbn }) => <Titled id={target?.id} title={title} notes={[author, isbn]} />,
          ],
          [
            "Asked by",
            ({ patron, note }) => (
              <>
                <PatronLink patron={patron} />
                <Detail parts={[note]} />
              </>
            ),
          ],
          ["When", ({ createdAt }) => day(createdAt)],
          status === "DECLINED" && ["Reply", ({ reply }) => reply],
          [
            "Actions",
            ({ id, status, title, author, isbn, target, orderLine }) => (
              <>
                {orderLine && (
                  <Link href={orderPath(orderLine.order.id)}>
                    {orderLine.order.status === "DRAFT" ? "On a draft" : "Its order"}
                  </Link>
                )}
                {status === "OPEN" && !orderLine && (
                  <OrderIt wish={{ title, author, isbn, target: target?.id, request: id }} />
                )}
                {(status === "OPEN" || status === "ORDERED") && (
                  <WithReason
                    opener="Decline"
                    title={`${title} will not be bought`}
                    label="Decline the request"
                    hint="It is sent to the patron."
                    run={(reply) => mutate(Decline, { input: { purchaseRequestId: id, reply } })}
                    done="The patron is told."
                  />
                )}
              </>
            ),
            "buttons",
          ],
        ]}
      />
    </>
  );
}

export function WhatToBuy(): ReactNode {
  const { mostCited = [], longestQueues = [] } = useData(Suggestions, {}).whatToBuy ?? {};
  return (
    <>
      <Section title="The longest queues" note="Titles that patrons wait for.">
        <Table
          label="The longest queues"
          rows={longestQueues}
          empty="Nobody is waiting for anything."
          columns={[
            ["Title", ({ target, title }) => <Titled id={target?.id} title={title} />],
            ["Waiting", ({ waiting }) => waiting, "number"],
            ["Copies", ({ copies }) => copies, "number"],
            [
              "Actions",
              ({ title, target }) => (
                <OrderIt
                  wish={{ title, target: target?.__typename === "Hub" ? target.works.nodes[0]?.id : target?.id }}
                />
              ),
              "buttons",
            ],
          ]}
        />
      </Section>
      <Section title="Most cited" note="The library’s own books cite these, and it has no copy in any language.">
        <Table
          label="Most cited"
          rows={mostCited}
          empty="The library has all that its books are known to cite."
          columns={[
            ["Title", ({ work, label }) => <Titled id={work?.id} title={label} notes={[work && byline(work)]} />],
            ["Cited by", ({ citations }) => count(citations, "work"), "number"],
            ["Actions", ({ work, label }) => <OrderIt wish={{ title: label, target: work?.id }} />, "buttons"],
          ]}
        />
      </Section>
    </>
  );
}
