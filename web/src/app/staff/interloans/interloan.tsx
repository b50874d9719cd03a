import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useLibrary } from "../../api/library";
import type { DeskInterloanFragment, InterloanSide, InterloanStatus } from "../../generated/graphql";
import { CopyStatus } from "../../reader/stock";
import { Facts, Table } from "../../ui/lists";
import { Missing, Page, Section } from "../../ui/page";
import { SlipButton } from "../../ui/slip";
import { day, dayAndTime, inWords } from "../../ui/words";
import { copyColumns } from "../kit/copy-columns";
import { Detail, PatronLink, type Standing, Status } from "../kit/queues";
import { NextStep, OtherSteps } from "./steps";

graphql(`
  fragment DeskInterloan on Interloan {
    id side status isOpen title author year isbn volume dueOn reason travelsByItself deliveryProblem
    partner { name } patron { id name } pickupBranch { name } instance { id } item { id barcode status }
  }
`);
const One = graphql(
  `query DeskInterloanPage($id: ID!) { interloan(id: $id) { ...DeskInterloan isUnsent steps { status at } } }`,
);
const Copies = graphql(`
  query CopiesToShip($id: ID!, $after: String) { instance(id: $id) { items(after: $after) { totalCount pageInfo { ...More } nodes { ...Copy } } } }
`);

type Loan = DeskInterloanFragment;

const STANDINGS: Record<InterloanSide, Partial<Record<InterloanStatus, Standing>>> = {
  BORROWER: {
    SHIPPED: ["On its way here", "warn"],
    RECEIVED: ["Arrived", "good"],
    LENT: ["With the patron", "good"],
    LOST: ["Lost", "bad"],
  },
  LENDER: {
    REQUESTED: ["To ship", "warn"],
    SHIPPED: ["Shipped", "good"],
    RECEIVED: ["With the partner", "good"],
    SENT_BACK: ["On its way back", "warn"],
    LOST: ["Lost", "bad"],
  },
};

export const pathOf = ({ id, side }: Loan): string =>
  `/staff/interloans/${side === "BORROWER" ? "borrowing" : "lending"}/${id}`;

export function InterloanStanding({ loan }: { loan: Loan }): ReactNode {
  const isReturned = loan.status === "LENT" && loan.item?.status !== "ON_LOAN";
  const standing: Standing = STANDINGS[loan.side][loan.status] ?? [inWords(loan.status)];
  return (
    <>
      <Status is={isReturned ? ["To send back", "warn"] : standing} />
      <Detail parts={[loan.isOpen && loan.dueOn && `Due back ${day(loan.dueOn)}`, loan.reason]} />
      {loan.deliveryProblem && <p className="problem">The partner has not been told: {loan.deliveryProblem}</p>}
    </>
  );
}

/** It travels with the parcel, so it names no patron. */
function PackingSlip({ loan }: { loan: Loan }): ReactNode {
  const lines = Object.entries({
    To: loan.partner.name,
    Title: loan.title,
    Author: loan.author,
    Volume: loan.volume,
    ISBN: loan.isbn,
    Barcode: loan.item?.barcode,
    "Due back": day(loan.dueOn),
  }).flatMap(([label, text]) => (text ? { label, text } : []));
  return <SlipButton label="Slip" slips={[{ heading: "Interlibrary loan", issuer: useLibrary().name, lines }]} />;
}

export function InterloanPage({ id }: { id: string }): ReactNode {
  const loan = useData(One, { id }).interloan;
  if (!loan) return <Missing />;
  const isBorrower = loan.side === "BORROWER";
  const travel = loan.isUnsent ? "Its server is being told of the last step." : "Its server is told of each step.";
  return (
    <Page title={loan.title} kicker="Interlibrary loan" lead={loan.author}>
      <div className="toolbar actions">
        <NextStep loan={loan} />
        <OtherSteps loan={loan} />
        <PackingSlip loan={loan} />
      </div>
      <Facts
        facts={[
          ["Status", <InterloanStanding loan={loan} />],
          [isBorrower ? "Lender" : "Borrower", loan.partner.name],
          ["Telling the partner", loan.travelsByItself ? travel : "Write to it yourself, and record its steps here."],
          ["Patron", loan.patron && <PatronLink patron={loan.patron} />],
          ["Pickup at", loan.pickupBranch?.name],
          ["Year", loan.year],
          ["Volume", loan.volume],
          ["ISBN", loan.isbn],
          ["Copy", loan.item && <Link href={`/staff/copies/${loan.item.id}`}>{loan.item.barcode}</Link>],
        ]}
      />
      {!isBorrower && loan.status === "REQUESTED" && (
        <Section title="Copies to choose from">
          {loan.instance ? (
            <Stock id={loan.instance.id} />
          ) : (
            <Link href={`/search?q=${encodeURIComponent(loan.title)}`}>Search the catalog for this title</Link>
          )}
        </Section>
      )}
      <Section title="So far">
        <Table
          label="Steps"
          rows={loan.steps}
          columns={[
            ["Step", ({ status }) => inWords(status)],
            ["When", ({ at }) => dayAndTime(at)],
          ]}
        />
      </Section>
    </Page>
  );
}

function Stock({ id }: { id: string }): ReactNode {
  return (
    <Table
      label="Copies"
      rows={usePages(Copies, { id }, (data) => data.instance?.items)}
      empty="The library has no copy of this edition."
      columns={[...copyColumns, ["Status", (copy) => <CopyStatus copy={copy} />]]}
    />
  );
}
