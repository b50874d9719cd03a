import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, usePages } from "../../api/hooks";
import { Action, Opener } from "../../forms/action";
import { Row, Text } from "../../forms/fields";
import { named, Select } from "../../forms/menus";
import type { InterloanStatus } from "../../generated/graphql";
import { Joined, Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { day } from "../../ui/words";
import { InterloanForm } from "../services/interloan-form";

const List = graphql(`
  query MyInterloans($id: ID!, $after: String) {
    interloans(patronId: $id, after: $after) {
      totalCount pageInfo { ...More }
      nodes { id title author year volume status dueOn reason partner { name } pickupBranch { name } steps { at } item { status } }
    }
  }
`);
const Partners = graphql(`
  query ReaderLenders($after: String) { partnerLibraries(first: 100, after: $after) { pageInfo { ...More } nodes { id name lends } } }
`);
const Cancel = graphql(
  `mutation MyInterloanCancel($input: InterloanCancelInput!) { interloanCancel(input: $input) { errors { ...Refusal } } }`,
);

const STATUSES: Record<InterloanStatus, [words: string, tone: string]> = {
  REQUESTED: ["Asked for", "warn"],
  SHIPPED: ["On its way", "warn"],
  RECEIVED: ["Arrived", "good"],
  LENT: ["Lent to you", "good"],
  SENT_BACK: ["Sent back", ""],
  COMPLETED: ["Sent back", ""],
  CANCELLED: ["Cancelled", ""],
  DECLINED: ["Could not be supplied", ""],
  LOST: ["Lost", "bad"],
};

/** Nothing, in a library that has never had a lender. */
export function Interloans({ id, cardNumber }: { id: string; cardNumber: string }): ReactNode {
  const loans = usePages(List, { id }, (data) => data.interloans);
  const lenders = useAll(Partners, {}, (data) => data.partnerLibraries).filter(({ lends }) => lends);
  if (!loans.total && !lenders.length) return null;
  const byTitle = (
    <Opener label="Request by title" title="Request from another library">
      {(close) => (
        <InterloanForm
          wanted={{ cardNumber, partnerId: lenders[0]?.id, title: "", author: "", isbn: "" }}
          onDone={close}
        >
          <Select name="partnerId" label="Library" options={named(lenders)} required />
          <Text name="title" label="Title" required />
          <Row>
            <Text name="author" label="Author" />
            <Text name="isbn" label="ISBN" />
          </Row>
        </InterloanForm>
      )}
    </Opener>
  );
  return (
    <Section title="From other libraries" actions={lenders.length > 0 && byTitle}>
      <Table
        label="From other libraries"
        rows={loans}
        empty="There are none. To find a title, add the partner libraries to a search."
        columns={[
          [
            "Title",
            ({ title, author, year, volume }) => (
              <>
                <bdi className="title">{title}</bdi>
                <p className="muted">
                  <Joined parts={[author, year, volume]} />
                </p>
              </>
            ),
          ],
          ["From", ({ partner }) => <bdi>{partner.name}</bdi>],
          [
            "Status",
            ({ status, steps, reason, dueOn, pickupBranch, item }) => (
              <>
                <span className={`status ${STATUSES[status][1]}`}>
                  {status === "RECEIVED" && item?.status === "ON_HOLD_SHELF"
                    ? `Ready at ${pickupBranch?.name}`
                    : STATUSES[status][0]}
                </span>
                <p className="muted">
                  <Joined
                    parts={[
                      day(steps.at(-1)?.at),
                      reason,
                      dueOn &&
                        (status === "RECEIVED" || status === "LENT") &&
                        `the lender wants it back by ${day(dueOn)}`,
                    ]}
                  />
                </p>
              </>
            ),
          ],
          [
            "Actions",
            ({ id: interloanId, status, title }) =>
              status === "REQUESTED" && (
                <Action
                  run={() => mutate(Cancel, { input: { interloanId } })}
                  confirm={`“${title}” is no longer asked for.`}
                  done="The request is cancelled."
                >
                  Cancel request
                </Action>
              ),
            "buttons",
          ],
        ]}
      />
    </Section>
  );
}
