import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, refresh, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useLibrary, useMoney } from "../../api/library";
import { Action, Ask } from "../../forms/action";
import { Paragraphs, Text } from "../../forms/fields";
import type { DeskLineFragment, OrderBriefFragment } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { Facts, Table } from "../../ui/lists";
import { Missing, Page, Section } from "../../ui/page";
import { SlipButton } from "../../ui/slip";
import { day } from "../../ui/words";
import { Detail, Status } from "../kit/queues";
import { orNull } from "../kit/values";
import { OrderForm, UpdateOrder } from "./order-form";
import { DeliveryTable, isAwaited, ORDER_STANDINGS, orderName, useLines } from "./order-table";

const One = graphql(`
  query DeskOrder($id: ID!) { order(id: $id) { ...OrderBrief placedBy { name } vendor { contact } fund { year { left } } } }
`);
const Deliveries = graphql(`
  query OrderDeliveries($id: ID!, $after: String) { order(id: $id) { deliveries(after: $after) { totalCount pageInfo { ...More } nodes { ...DeliveryBrief } } } }
`);
const Place = graphql(`
  mutation DeskOrderPlace($input: OrderPlaceInput!) { orderPlace(input: $input) { errors { ...Refusal } } }
`);
const Cancel = graphql(`
  mutation DeskOrderCancel($input: OrderCancelInput!) { orderCancel(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskOrderDelete($input: OrderDeleteInput!) { orderDelete(input: $input) { errors { ...Refusal } } }
`);

export function OrderPage({ id }: { id: string }): ReactNode {
  const { order } = useData(One, { id });
  const lines = useLines(id);
  const { params } = useAddress();
  const money = useMoney();
  if (!order) return <Missing />;
  const isDraft = order.status === "DRAFT";
  if (isDraft && params.has("edit")) {
    return (
      <Page title={orderName(order)} kicker="Draft of an order">
        <OrderForm order={order} lines={lines} />
      </Page>
    );
  }
  return (
    <Page title={orderName(order)} kicker="Order">
      <div className="toolbar actions">
        {isDraft ? <DraftButtons order={order} /> : <PlacedButtons order={order} lines={lines} />}
      </div>
      <Facts
        facts={[
          ["Status", <Status is={ORDER_STANDINGS[order.status]} />],
          ["Total", money(order.total)],
          ["Fund", `${order.fund.name}, which has ${money(order.fund.year.left)} left this year`],
          ["Deliver to", order.branch.name],
          ["Placed", order.placedAt && `${day(order.placedAt)}${order.placedBy ? `, by ${order.placedBy.name}` : ""}`],
          ["Vendor’s contact", order.vendor?.contact],
          ["Note", order.note],
        ]}
      />
      <Section title="Lines">
        <Table
          label="Lines"
          rows={lines}
          columns={[
            ["What", (line) => <LineTitle line={line} />],
            ["Ordered", ({ quantity }) => quantity, "number"],
            !isDraft && ["Come", ({ received }) => received, "number"],
            ["Each", ({ unitPrice }) => money(unitPrice), "number"],
            ["Total", ({ total }) => money(total), "number"],
          ]}
        />
      </Section>
      {!isDraft && (
        <Section title="Deliveries">
          <OrderDeliveries id={id} />
        </Section>
      )}
    </Page>
  );
}

function LineTitle({ line: { title, author, isbn, target, purchaseRequests } }: { line: DeskLineFragment }): ReactNode {
  const name = <bdi>{title}</bdi>;
  return (
    <>
      {target ? <Link href={`/${target.id}`}>{name}</Link> : name}
      <Detail parts={[author, isbn, ...purchaseRequests.nodes.map(({ patron }) => `for ${patron.name}`)]} />
    </>
  );
}

function OrderDeliveries({ id }: { id: string }): ReactNode {
  return <DeliveryTable deliveries={usePages(Deliveries, { id }, (data) => data.order?.deliveries)} />;
}

function DraftButtons({ order }: { order: OrderBriefFragment }): ReactNode {
  const input = { orderId: order.id };
  const money = useMoney();
  return (
    <>
      <Action
        look="small primary"
        run={() => mutate(Place, { input })}
        confirm={`${money(order.total)} is committed from ${order.fund.name}, and the lines can no longer change. You send the order to the vendor yourself.`}
        done="The order is placed. Print it for the vendor."
      >
        Place the order
      </Action>
      <Link className="button small" href={useAddress().with({ edit: "yes" })}>
        Edit
      </Link>
      <Action
        run={async () => (await request(Delete, { input })).orderDelete}
        confirm="The draft is deleted. The requests on it stay open."
        done={() => {
          go("/staff/acquisitions", { replace: true });
          void refresh();
        }}
      >
        Delete
      </Action>
    </>
  );
}

function PlacedButtons({ order, lines }: { order: OrderBriefFragment; lines: DeskLineFragment[] }): ReactNode {
  const [money, library] = [useMoney(), useLibrary()];
  const orderId = order.id;
  // The vendor's copy names no patron.
  const letter = {
    heading: "Order",
    issuer: library.name,
    lines: [
      { label: "To", text: orderName(order) },
      { label: "Date", text: day(order.placedAt) },
      { label: "Deliver to", text: order.branch.name },
      ...lines.map(({ quantity, title, author, isbn, unitPrice }) => ({
        label: `${quantity} ×`,
        text: [title, author, isbn, `${money(unitPrice)} each`].filter(Boolean).join(" · "),
      })),
      { label: "Total", text: money(order.total) },
    ],
  };
  return (
    <>
      {isAwaited(order) && (
        <Link className="button small primary" href={`/staff/deliveries/new?order=${orderId}`}>
          Take in a delivery
        </Link>
      )}
      <SlipButton label="The vendor’s copy" slips={[letter]} />
      <Ask
        opener="Reference and note"
        label="Save"
        initial={{ reference: order.reference, note: order.note }}
        submit={({ reference, note }) =>
          mutate(UpdateOrder, { input: { orderId, reference: orNull(reference), note: orNull(note) } })
        }
        done="Saved."
      >
        <Text name="reference" label="Vendor’s reference" />
        <Paragraphs name="note" label="Note" />
      </Ask>
      {isAwaited(order) && (
        <Action
          run={() => mutate(Cancel, { input: { orderId } })}
          confirm="What has not come is no longer awaited. Its money is free again, and its requests are open again."
        >
          Cancel the rest
        </Action>
      )}
    </>
  );
}
