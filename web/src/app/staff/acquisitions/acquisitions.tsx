import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Filter } from "../../forms/filters";
import { useAddress } from "../../shell/navigation";
import { Page } from "../../ui/page";
import { useVendors } from "../kit/menus";
import { useShown } from "../kit/queues";
import { TabbedPage } from "../kit/tabbed-page";
import { Funds } from "./funds";
import { OrderPage } from "./order";
import { OrderForm } from "./order-form";
import { orderPath, OrderTable } from "./order-table";
import { Requests, WhatToBuy } from "./wishes";

const List = graphql(`
  query DeskOrders($status: OrderStatus, $awaited: Boolean, $vendorId: ID, $after: String) {
    orders(status: $status, awaited: $awaited, vendorId: $vendorId, after: $after) { totalCount pageInfo { ...More } nodes { ...OrderBrief } }
  }
`);

export default function Acquisitions(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  if (id === "new") {
    return (
      <Page title="A new order" lead="It is a draft, and costs nothing, until you place it.">
        <OrderForm />
      </Page>
    );
  }
  if (id) return <OrderPage id={id} />;
  return (
    <TabbedPage
      title="Acquisitions"
      path="/staff/acquisitions"
      actions={
        <Link className="button primary" href={orderPath("new")}>
          New order
        </Link>
      }
      labels={{ requests: "Patrons’ requests", suggestions: "What to buy next" }}
      tabs={{ orders: <Orders />, requests: <Requests />, suggestions: <WhatToBuy />, funds: <Funds /> }}
    />
  );
}

function Orders(): ReactNode {
  const [shown, links] = useShown({
    all: "All",
    DRAFT: "Drafts",
    awaited: "Awaited",
    RECEIVED: "Received",
    CANCELLED: "Cancelled",
  });
  const status = shown === "all" || shown === "awaited" ? null : shown;
  const vendorId = useAddress().params.get("vendor");
  const orders = usePages(List, { status, awaited: shown === "awaited", vendorId }, (data) => data.orders);
  return (
    <>
      <div className="list-bar">
        {links}
        <Filter name="vendor" label="Vendor" blank="All vendors" options={useVendors()} />
      </div>
      <OrderTable orders={orders} />
    </>
  );
}
