// Orders and deliveries as lists show them.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { type Pages, useAll } from "../../api/hooks";
import { useMoney } from "../../api/library";
import type { DeliveryBriefFragment, DeskLineFragment, OrderBriefFragment, OrderStatus } from "../../generated/graphql";
import { Table } from "../../ui/lists";
import { count, day, dayAndTime } from "../../ui/words";
import { Detail, type Standing, Status } from "../kit/queues";

graphql(`
  fragment OrderBrief on Order {
    id status vendorName reference note total createdAt placedAt
    vendor { id } fund { id name } branch { id name } firstLines: lines(first: 2) { totalCount nodes { title } }
  }
`);
graphql(`
  fragment DeskLine on OrderLine {
    id kind title author isbn quantity unitPrice total received target { id }
    purchaseRequests(first: 100) { nodes { id status patron { name } } }
  }
`);
graphql(`
  fragment DeliveryBrief on Delivery {
    id note receivedAt receivedBy { name } vendor { name } branch { name } size: pieces(first: 1) { totalCount }
  }
`);
const Lines = graphql(`
  query DeskLines($id: ID!, $after: String) { order(id: $id) { lines(first: 50, after: $after) { pageInfo { ...More } nodes { ...DeskLine } } } }
`);

export const ORDER_STANDINGS: Record<OrderStatus, Standing> = {
  DRAFT: ["Draft"],
  PLACED: ["Awaited", "warn"],
  PARTLY_RECEIVED: ["Partly received", "warn"],
  RECEIVED: ["Received", "good"],
  CANCELLED: ["Cancelled"],
};

export const orderPath = (id: string): string => `/staff/acquisitions/orders/${id}`;

export const orderName = ({ vendorName, reference }: OrderBriefFragment): string =>
  reference ? `${vendorName}, ${reference}` : vendorName;

export const isAwaited = ({ status }: OrderBriefFragment): boolean =>
  status === "PLACED" || status === "PARTLY_RECEIVED";

export const useLines = (id: string): DeskLineFragment[] => useAll(Lines, { id }, (data) => data.order?.lines);

export function OrderTable({ orders, empty }: { orders: Pages<OrderBriefFragment>; empty?: string }): ReactNode {
  const money = useMoney();
  const contents = ({ firstLines: { nodes, totalCount } }: OrderBriefFragment): ReactNode[] => [
    ...nodes.map(({ title }) => title),
    totalCount > nodes.length && count(totalCount - nodes.length, "more line"),
  ];
  return (
    <Table
      label="Orders"
      rows={orders}
      empty={empty}
      columns={[
        [
          "Order",
          (order) => (
            <>
              <Link className="title" href={orderPath(order.id)}>
                <bdi>{orderName(order)}</bdi>
              </Link>
              <Detail parts={contents(order)} />
            </>
          ),
        ],
        ["Date", ({ placedAt, createdAt }) => day(placedAt ?? createdAt)],
        ["Total", ({ total }) => money(total), "number"],
        ["Status", ({ status }) => <Status is={ORDER_STANDINGS[status]} />],
        [
          "Actions",
          (order) =>
            isAwaited(order) && (
              <Link className="button small" href={`/staff/deliveries/new?order=${order.id}`}>
                Take in a delivery
              </Link>
            ),
          "buttons",
        ],
      ]}
    />
  );
}

export function DeliveryTable({ deliveries }: { deliveries: Pages<DeliveryBriefFragment> }): ReactNode {
  return (
    <Table
      label="Deliveries"
      rows={deliveries}
      empty="None has been signed off."
      columns={[
        ["When", ({ id, receivedAt }) => <Link href={`/staff/deliveries/${id}`}>{dayAndTime(receivedAt)}</Link>],
        ["From", ({ vendor }) => vendor?.name],
        ["At", ({ branch }) => branch.name],
        ["Pieces", ({ size }) => size.totalCount, "number"],
        ["Note", ({ note }) => note],
        ["Signed by", ({ receivedBy }) => receivedBy?.name],
      ]}
    />
  );
}
