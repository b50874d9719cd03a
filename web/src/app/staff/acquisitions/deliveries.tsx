import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { useAll, useData, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import type { DeskPieceFragment } from "../../generated/graphql";
import { Joined, Table } from "../../ui/lists";
import { Missing, Page, Section } from "../../ui/page";
import { SlipButton } from "../../ui/slip";
import { dayAndTime } from "../../ui/words";
import { Detail, Status } from "../kit/queues";
import { DeliveryTable, orderPath, OrderTable } from "./order-table";
import { Receiving } from "./receiving";

const Awaited = graphql(`
  query AwaitedOrders($after: String) { orders(awaited: true, after: $after) { totalCount pageInfo { ...More } nodes { ...OrderBrief } } }
`);
const Signed = graphql(`
  query DeskDeliveries($after: String) { deliveries(after: $after) { totalCount pageInfo { ...More } nodes { ...DeliveryBrief } } }
`);
const One = graphql(`query DeskDelivery($id: ID!) { delivery(id: $id) { ...DeliveryBrief order { id } } }`);
graphql(`
  fragment DeskPiece on DeliveryPiece {
    id title price matched equipment { id }
    item { id barcode instance { id } destination { name } transitSlip { ...Printed } }
    hold { status patron { name } slip { ...Printed } }
  }
`);
const Pieces = graphql(`
  query DeskPieces($id: ID!, $after: String) { delivery(id: $id) { pieces(first: 50, after: $after) { pageInfo { ...More } nodes { ...DeskPiece } } } }
`);

const MATCHES = { KNOWN_EDITION: "A copy of a known edition", NEW_EDITION: "A new edition", NEW_WORK: "A new work" };

export default function Deliveries(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  if (id === "new") return <Receiving />;
  return id ? <DeliveryPage id={id} /> : <Overview />;
}

function Overview(): ReactNode {
  const orders = usePages(Awaited, {}, (data) => data.orders);
  const deliveries = usePages(Signed, {}, (data) => data.deliveries);
  const gift = (
    <Link className="button" href="/staff/deliveries/new">
      Take in a gift
    </Link>
  );
  return (
    <Page title="Deliveries" actions={gift}>
      <Section title="Awaited">
        <OrderTable orders={orders} empty="Nothing is on order." />
      </Section>
      <Section title="Signed off">
        <DeliveryTable deliveries={deliveries} />
      </Section>
    </Page>
  );
}

function errandOf({ item, hold }: DeskPieceFragment): string | undefined {
  if (item?.destination) return `Send to ${item.destination.name}`;
  return hold?.status === "READY" ? `Hold shelf, for ${hold.patron.name}` : undefined;
}

function DeliveryPage({ id }: { id: string }): ReactNode {
  const { delivery } = useData(One, { id });
  const pieces = useAll(Pieces, { id }, (data) => data.delivery?.pieces);
  const money = useMoney();
  if (!delivery) return <Missing />;
  const { vendor, branch, receivedAt, receivedBy, note, order } = delivery;
  const slips = pieces.flatMap(({ item, hold }) => item?.transitSlip ?? hold?.slip ?? []);
  const errands = pieces.filter(errandOf);
  return (
    <Page
      title={vendor ? `From ${vendor.name}` : "A delivery"}
      kicker="Signed off"
      lead={<Joined parts={[dayAndTime(receivedAt), branch.name, receivedBy?.name, note]} />}
      actions={order && <Link href={orderPath(order.id)}>Its order</Link>}
    >
      <div className="stack">
        {errands.length > 0 && (
          <div className="outcome loud warn">
            <div>
              <strong>Patrons are waiting for {errands.length > 1 ? "these" : "this"}</strong>
              {errands.map((piece) => (
                <p key={piece.id}>
                  <Joined parts={[piece.title, errandOf(piece)]} />
                </p>
              ))}
            </div>
            {slips.length > 0 && <SlipButton label={slips.length > 1 ? "Slips" : "Slip"} slips={slips} />}
          </div>
        )}
        <Table
          label="What was in it"
          rows={pieces}
          columns={[
            [
              "What",
              ({ title, matched, equipment }) => (
                <>
                  <bdi>{title}</bdi>
                  <Detail parts={[matched && MATCHES[matched], equipment && "Equipment"]} />
                </>
              ),
            ],
            ["Barcode", ({ item }) => item && <Link href={`/staff/copies/${item.id}`}>{item.barcode}</Link>],
            ["Price", ({ price }) => price && money(price), "number"],
            ["Goes to", (piece) => errandOf(piece) && <Status is={[errandOf(piece) ?? "", "warn"]} />],
            [
              "Actions",
              ({ item, matched, equipment }) => (
                <>
                  {item?.instance && matched !== "KNOWN_EDITION" && (
                    <Link className="button small" href={`/staff/edit/${item.instance.id}`}>
                      Fill out its record
                    </Link>
                  )}
                  {equipment && (
                    <Link className="button small" href={`/staff/equipment?edit-equipment=${equipment.id}`}>
                      Set it up
                    </Link>
                  )}
                </>
              ),
              "buttons",
            ],
          ]}
        />
      </div>
    </Page>
  );
}
