import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { InterloanSide } from "../../generated/graphql";
import { Table } from "../../ui/lists";
import { Detail, PatronLink, useShown } from "../kit/queues";
import { TabbedPage } from "../kit/tabbed-page";
import { InterloanPage, InterloanStanding, pathOf } from "./interloan";
import { EnterRequest, RequestForPatron } from "./requests";
import { NextStep } from "./steps";

const List = graphql(`
  query DeskInterloans($side: InterloanSide!, $isOpen: Boolean!, $after: String) {
    interloans(side: $side, isOpen: $isOpen, after: $after) { totalCount pageInfo { ...More } nodes { ...DeskInterloan } }
  }
`);

export default function Interloans(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  if (id) return <InterloanPage id={id} />;
  return (
    <TabbedPage
      title="Interlibrary loans"
      path="/staff/interloans"
      tabs={{ borrowing: <Side side="BORROWER" />, lending: <Side side="LENDER" /> }}
    />
  );
}

function Side({ side }: { side: InterloanSide }): ReactNode {
  const [shown, links] = useShown({ open: "Open", finished: "Finished" });
  const loans = usePages(List, { side, isOpen: shown === "open" }, (data) => data.interloans);
  const isBorrower = side === "BORROWER";
  return (
    <>
      <div className="list-bar">
        {links}
        {isBorrower ? <RequestForPatron /> : <EnterRequest />}
      </div>
      <Table
        label="Interlibrary loans"
        rows={loans}
        columns={[
          [
            "Title",
            (loan) => (
              <>
                <Link className="title" href={pathOf(loan)}>
                  <bdi>{loan.title}</bdi>
                </Link>
                <Detail parts={[loan.author, loan.year, loan.volume, loan.item?.barcode]} />
              </>
            ),
          ],
          [isBorrower ? "From" : "To", ({ partner }) => <bdi>{partner.name}</bdi>],
          isBorrower && ["Patron", ({ patron }) => <PatronLink patron={patron} />],
          ["Status", (loan) => <InterloanStanding loan={loan} />],
          ["Actions", (loan) => <NextStep loan={loan} />, "buttons"],
        ]}
      />
    </>
  );
}
