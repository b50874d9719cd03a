import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Paragraphs } from "../../forms/fields";
import { Form } from "../../forms/form";
import { ONCE, Repeating, repeatOf } from "../../forms/repeating";
import type { ReaderBookedFragment } from "../../generated/graphql";
import { addMinutes, hasPassed, momentInWords, type Span, spanInWords } from "../../ui/clock";
import { Outcome } from "../../ui/outcome";
import { count } from "../../ui/words";
import { accountOf, ForWhom, useOwnCard } from "../borrower";
import type { Resource } from "./bookable";

graphql(`fragment ReaderBooked on Booking { id startsAt endsAt status displaceableUntil }`);
const Create = graphql(`
  mutation ReaderBookingCreate($input: BookingCreateInput!) { bookingCreate(input: $input) { bookings { ...ReaderBooked } errors { ...Refusal } } }
`);

export function BookingForm({
  resource,
  span,
  displaces,
}: {
  resource: Resource;
  span: Span;
  displaces: boolean;
}): ReactNode {
  const card = useOwnCard();
  const [made, setMade] = useState<{ bookings: ReaderBookedFragment[]; account?: string }>();
  const { rules, branch } = resource;
  if (made) return <Booked {...made} zone={branch.timeZone} />;
  const safeFrom = typeof rules.protectedMinutes === "number" && addMinutes(span.startsAt, -rules.protectedMinutes);
  return (
    <Form
      draft={`booking:${resource.id}`}
      label={displaces || rules.needsApproval ? "Ask for it" : "Book it"}
      initial={{ cardNumber: card?.cardNumber, note: "", ...ONCE }}
      submit={({ cardNumber, note, ...repetition }) =>
        mutate(Create, {
          input: { resourceId: resource.id, ...span, cardNumber, note: note || null, repeat: repeatOf(repetition) },
        })
      }
      onDone={({ bookings }, { cardNumber }) =>
        setMade({ bookings: bookings ?? [], account: accountOf(card, cardNumber, "bookings") })
      }
    >
      <div>
        <p className="title">{spanInWords(span, branch.timeZone)}</p>
        <p className="muted" dir="auto">
          {branch.name}
        </p>
      </div>
      {displaces && (
        <p className="notice warn">
          Someone else has booked this time. If staff approve your request, they have to give way.
        </p>
      )}
      {!displaces && rules.needsApproval && (
        <p className="notice">Staff have to approve it. The time is kept for you meanwhile.</p>
      )}
      {safeFrom && !hasPassed(safeFrom) && (
        <p className="notice">
          Until {momentInWords(safeFrom, branch.timeZone)}, a booking of higher priority can take its place. You would
          be told, and offered other times.
        </p>
      )}
      <ForWhom card={card} />
      <Repeating />
      <Paragraphs name="note" label="Anything staff should know" rows={2} />
    </Form>
  );
}

function Booked({
  bookings,
  account,
  zone,
}: {
  bookings: ReaderBookedFragment[];
  account?: string;
  zone: string;
}): ReactNode {
  const waiting = bookings.filter(({ status }) => status === "REQUESTED").length;
  const asked =
    waiting < bookings.length
      ? `It is booked, but for ${count(waiting, "date")} that staff must approve.`
      : "It is asked for. A notice comes when staff have decided.";
  return (
    <Outcome says={waiting ? asked : "It is booked."}>
      <ul className="work-list" aria-label="Dates">
        {bookings.map((booking) => (
          <li key={booking.id}>
            <div>
              <p>{spanInWords(booking, zone)}</p>
              {booking.status === "REQUESTED" && <p className="status warn">Waiting for approval</p>}
              {booking.displaceableUntil && (
                <p className="muted">It may have to give way until {momentInWords(booking.displaceableUntil, zone)}.</p>
              )}
            </div>
          </li>
        ))}
      </ul>
      {account && <Link href={account}>See my bookings</Link>}
    </Outcome>
  );
}
