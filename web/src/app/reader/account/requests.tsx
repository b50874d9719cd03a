// What a patron has asked for, and what became of it.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action, Opener } from "../../forms/action";
import type { FormAnswerStatus, PurchaseRequestStatus } from "../../generated/graphql";
import { Facts, Joined, Table } from "../../ui/lists";
import { Apart, Section } from "../../ui/page";
import { day } from "../../ui/words";
import { Title } from "../works";
import { holdInWords } from "./holds";
import { Interloans } from "./interloans";

const Purchases = graphql(`
  query MyPurchaseRequests($id: ID!, $after: String) {
    patron(id: $id) {
      purchaseRequests(after: $after) { totalCount pageInfo { ...More } nodes { id title author status reply createdAt target { id } hold { ...Held } } }
    }
  }
`);
const Answers = graphql(`
  query MyFormAnswers($id: ID!, $after: String) {
    patron(id: $id) {
      formAnswers(after: $after) { totalCount pageInfo { ...More } nodes { id formTitle status reply createdAt entries { key label kind values } } }
    }
  }
`);
const Cancel = graphql(
  `mutation MyPurchaseRequestCancel($input: PurchaseRequestCancelInput!) { purchaseRequestCancel(input: $input) { errors { ...Refusal } } }`,
);
const Delete = graphql(
  `mutation MyFormAnswerDelete($input: FormAnswerDeleteInput!) { formAnswerDelete(input: $input) { errors { ...Refusal } } }`,
);

const STATUSES: Record<PurchaseRequestStatus | FormAnswerStatus, [words: string, tone: string]> = {
  OPEN: ["With a librarian", "warn"],
  PENDING: ["With a librarian", "warn"],
  ORDERED: ["On order", "good"],
  BOUGHT: ["Bought", "good"],
  DONE: ["Dealt with", "good"],
  DECLINED: ["Declined", ""],
  CANCELLED: ["Taken back", ""],
};

function Standing({ status, note }: { status: keyof typeof STATUSES; note?: string | null }): ReactNode {
  return (
    <>
      <span className={`status ${STATUSES[status][1]}`}>{STATUSES[status][0]}</span>
      {note && (
        <p className="muted as-typed">
          <bdi>{note}</bdi>
        </p>
      )}
    </>
  );
}

export function Requests({ id, cardNumber }: { id: string; cardNumber: string }): ReactNode {
  return (
    <div className="parts">
      <Apart>
        <Interloans id={id} cardNumber={cardNumber} />
      </Apart>
      <Section title="Titles to buy" actions={<Link href="/suggest">Ask us to buy a title</Link>}>
        <PurchaseRequests id={id} />
      </Section>
      <Section title="Forms" actions={<Link href="/forms">Fill in a form</Link>}>
        <FormAnswers id={id} />
      </Section>
    </div>
  );
}

function PurchaseRequests({ id }: { id: string }): ReactNode {
  return (
    <Table
      label="Titles to buy"
      rows={usePages(Purchases, { id }, (data) => data.patron?.purchaseRequests)}
      empty="No title has been asked for."
      columns={[
        [
          "Title",
          ({ title, author, target }) => (
            <>
              {target ? <Title of={{ id: target.id, title }} /> : <bdi className="title">{title}</bdi>}
              <p className="muted">
                <Joined parts={[author]} />
              </p>
            </>
          ),
        ],
        ["Asked", ({ createdAt }) => day(createdAt)],
        [
          "Status",
          ({ status, reply, hold }) => (
            <Standing status={status} note={hold ? `Your hold: ${holdInWords(hold)}` : reply} />
          ),
        ],
        [
          "Actions",
          ({ id: purchaseRequestId, status, title }) =>
            (status === "OPEN" || status === "ORDERED") && (
              <Action
                run={() => mutate(Cancel, { input: { purchaseRequestId } })}
                confirm={`“${title}” is not held for you if it is bought.`}
                done="The request is taken back."
              >
                Take it back
              </Action>
            ),
          "buttons",
        ],
      ]}
    />
  );
}

function valueInWords(kind: string, value: string): ReactNode {
  if (kind === "YES_NO") return value === "true" ? "Yes" : "No";
  return kind === "DATE" ? day(value) : <span className="as-typed">{value}</span>;
}

function FormAnswers({ id }: { id: string }): ReactNode {
  return (
    <Table
      label="Forms"
      rows={usePages(Answers, { id }, (data) => data.patron?.formAnswers)}
      empty="No form has been sent."
      columns={[
        ["Form", ({ formTitle }) => <bdi className="title">{formTitle}</bdi>],
        ["Sent", ({ createdAt }) => day(createdAt)],
        ["Status", ({ status, reply }) => <Standing status={status} note={reply} />],
        [
          "Actions",
          ({ id: formAnswerId, formTitle, entries }) => (
            <>
              <Opener label="Read" title={formTitle}>
                {() =>
                  entries.map(({ key, label, kind, values }) => (
                    <Facts key={key} facts={[[label, values.map((value) => valueInWords(kind, value))]]} />
                  ))
                }
              </Opener>
              <Action
                run={() => mutate(Delete, { input: { formAnswerId } })}
                confirm="The library no longer has your answer, and does not reply to it."
                done="The answer is deleted."
              >
                Delete
              </Action>
            </>
          ),
          "buttons",
        ],
      ]}
    />
  );
}
