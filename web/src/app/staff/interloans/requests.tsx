// Requests that the desk enters by hand.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranchOptions } from "../../api/library";
import { Ask } from "../../forms/action";
import { Row, Text, Whole } from "../../forms/fields";
import { Select } from "../../forms/menus";
import type { InterloanEnterInput } from "../../generated/graphql";
import { only, usePartners } from "../kit/menus";
import { useOverride } from "../kit/queues";
import { orNull } from "../kit/values";

const Request = graphql(`
  mutation DeskInterloanRequest($input: InterloanRequestInput!) { interloanRequest(input: $input) { errors { ...Refusal } } }
`);
const Enter = graphql(`
  mutation DeskInterloanEnter($input: InterloanEnterInput!) { interloanEnter(input: $input) { errors { ...Refusal } } }
`);

const BLANK = { partnerId: "", title: "", author: "", isbn: "", volume: "", year: null as number | null };

const wantedIn = ({ partnerId, title, year, author, isbn, volume }: typeof BLANK): InterloanEnterInput => ({
  partnerId,
  title,
  year,
  author: orNull(author),
  isbn: orNull(isbn),
  volume: orNull(volume),
});

const wanted = (
  <>
    <Row>
      <Text name="title" label="Title" required />
      <Text name="author" label="Author" />
    </Row>
    <Row>
      <Text name="isbn" label="ISBN" />
      <Whole name="year" label="Year" />
      <Text name="volume" label="Volume" />
    </Row>
  </>
);

export function RequestForPatron(): ReactNode {
  const [lenders, branches] = [usePartners("lends"), useBranchOptions()];
  const { send, field } = useOverride();
  if (!lenders.length) return <p className="muted">No partner lends to this library. An admin can list one.</p>;
  return (
    <Ask
      opener="Request for a patron"
      label="Make the request"
      isWide
      draft="interloan-request"
      initial={{ ...BLANK, partnerId: only(lenders), cardNumber: "", pickupBranchId: null, isForced: false }}
      submit={({ cardNumber, pickupBranchId, isForced, ...title }) =>
        send(isForced, (override) =>
          mutate(Request, { input: { ...wantedIn(title), cardNumber, pickupBranchId, override } }),
        )
      }
      done="The request is made."
    >
      <Row>
        <Text name="cardNumber" label="Card number" required />
        <Select name="partnerId" label="Lender" options={lenders} required />
        <Select name="pickupBranchId" label="Pickup at" blank="Their home branch" options={branches} />
      </Row>
      {wanted}
      {field}
    </Ask>
  );
}

export function EnterRequest(): ReactNode {
  const borrowers = usePartners("borrows");
  if (!borrowers.length) return <p className="muted">No partner borrows from this library. An admin can list one.</p>;
  return (
    <Ask
      opener="Enter a partner’s request"
      label="Enter the request"
      isWide
      draft="interloan-entry"
      initial={{ ...BLANK, partnerId: only(borrowers) }}
      submit={(values) => mutate(Enter, { input: wantedIn(values) })}
      done="The request is entered."
    >
      <Select name="partnerId" label="Borrower" options={borrowers} required />
      {wanted}
    </Ask>
  );
}
