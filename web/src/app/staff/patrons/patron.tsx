import type { ReactNode } from "react";
import { Link } from "wouter";

import { refresh, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Action } from "../../forms/action";
import { Blocks, CardLine } from "../../reader/account/account";
import { Bookings } from "../../reader/account/bookings";
import { DataButtons } from "../../reader/account/details";
import { Holds } from "../../reader/account/holds";
import { PastLoans } from "../../reader/account/loans";
import { Notices } from "../../reader/account/notices";
import { PrintJobs } from "../../reader/account/print-jobs";
import { Requests } from "../../reader/account/requests";
import { Enrollments } from "../../reader/account/schools";
import { addressOf, go } from "../../shell/navigation";
import { Missing, Section } from "../../ui/page";
import { DeskLoans } from "../desk/loan-changes";
import { Remind } from "../desk/overdue";
import { TabbedPage } from "../kit/tabbed-page";
import { BlockCard, CardBlocks } from "./blocks";
import { MergeDuplicate } from "./merge";
import { Notes } from "./notes";
import { PatronEditor } from "./patron-form";
import { Payments } from "./payments";

const One = graphql(`query DeskPatron($id: ID!) { patron(id: $id) { ...Card cardBlocks { ...CardBlock } } }`);
const Remove = graphql(
  `mutation PatronDelete($input: PatronDeleteInput!) { patronDelete(input: $input) { errors { ...Refusal } } }`,
);

function leave(): void {
  go("/staff/patrons");
  void refresh();
}

export function PatronPage({ id }: { id: string }): ReactNode {
  const { patron } = useData(One, { id });
  const isLibrarian = useRole("LIBRARIAN");
  if (!patron) return <Missing />;
  const details = (
    <>
      <PatronEditor id={id} />
      <Enrollments id={id} />
      <Section title="Registered twice">
        <MergeDuplicate patron={patron} />
      </Section>
      <Section title="Leaving the library">
        <div className="actions">
          <Action
            look=""
            run={async () => (await request(Remove, { input: { patronId: id } })).patronDelete}
            confirm={`${patron.name} can be restored for 30 days, and is then erased.`}
            done={leave}
          >
            Remove the patron
          </Action>
          <DataButtons id={id} name={patron.name} onErased={leave} />
        </div>
      </Section>
    </>
  );
  const tabs = {
    loans: <DeskLoans id={id} />,
    holds: <Holds id={id} />,
    fines: <Payments patron={patron} />,
    notes: <Notes patron={patron} />,
    ...(isLibrarian && {
      bookings: <Bookings id={id} isOwn={false} />,
      requests: <Requests id={id} cardNumber={patron.cardNumber} />,
      printing: <PrintJobs id={id} />,
      history: <PastLoans id={id} />,
      notices: <Notices id={id} />,
      details,
    }),
  };
  const actions = (
    <>
      <BlockCard patronId={id} />
      {isLibrarian && <Remind patron={patron} look="" />}
      <Link className="button primary" href={addressOf("/staff/check-out", { card: patron.cardNumber })}>
        Check out
      </Link>
    </>
  );
  return (
    <TabbedPage
      title={patron.name}
      kicker="Patron"
      lead={<CardLine card={patron} />}
      actions={actions}
      path={`/staff/patrons/${id}`}
      tabs={tabs}
    >
      <Blocks card={patron} />
      <CardBlocks blocks={patron.cardBlocks ?? []} />
    </TabbedPage>
  );
}
