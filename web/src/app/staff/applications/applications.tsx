import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action } from "../../forms/action";
import { ConfirmEnrollment } from "../../reader/account/schools";
import { Table } from "../../ui/lists";
import { PatronLink } from "../kit/queues";
import { TabbedPage } from "../kit/tabbed-page";
import { Answers } from "./answers";
import { CardApplications } from "./cards";
import { ByReference } from "./reference";

const Unconfirmed = graphql(`
  query Unconfirmed($after: String) {
    unconfirmedEnrollments(after: $after) { totalCount pageInfo { ...More } nodes { id studentNumber school { name } patron { id name } } }
  }
`);
const Reject = graphql(`
  mutation DeskEnrollmentDelete($input: EnrollmentDeleteInput!) { enrollmentDelete(input: $input) { errors { ...Refusal } } }
`);

export default function Applications(): ReactNode {
  return (
    <TabbedPage
      title="Applications and answers"
      path="/staff/applications"
      labels={{ cards: "New cards", answers: "Answers to forms", reference: "Find a reference" }}
      tabs={{ cards: <CardApplications />, answers: <Answers />, students: <Students />, reference: <ByReference /> }}
    />
  );
}

function Students(): ReactNode {
  return (
    <div className="stack">
      <p className="muted">A confirmed student can book further ahead, and before other patrons.</p>
      <Table
        label="Students to confirm"
        rows={usePages(Unconfirmed, {}, (data) => data.unconfirmedEnrollments)}
        empty="No student waits to be confirmed."
        columns={[
          ["Name", ({ patron }) => <PatronLink patron={patron} />],
          ["School", ({ school }) => school.name],
          ["Student number", ({ studentNumber }) => studentNumber],
          [
            "Actions",
            ({ id, patron, school }) => (
              <>
                <ConfirmEnrollment id={id} />
                <Action
                  run={() => mutate(Reject, { input: { enrollmentId: id } })}
                  confirm={`${school.name} is taken off the card of ${patron.name}.`}
                >
                  Reject
                </Action>
              </>
            ),
            "buttons",
          ],
        ]}
      />
    </div>
  );
}
