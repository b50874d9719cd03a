import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { BookingStatus, OwnBookingFragment, OwnSeatFragment } from "../../generated/graphql";
import { hasPassed, momentInWords, spanInWords } from "../../ui/clock";
import { type Column, Table } from "../../ui/lists";
import { Apart, Section } from "../../ui/page";
import { Alternatives, BookingButtons } from "../services/booking-changes";
import { CancelRegistration, RegistrationStanding } from "../services/registration";
import { OwnCalendar } from "./own-calendar";

graphql(`fragment OwnSeat on Registration { ...OwnRegistration event { id title startsAt endsAt isAllDay timeZone } }`);
const Coming = graphql(`
  query MyBookings($id: ID!, $after: String) { patron(id: $id) { bookings(after: $after) { totalCount pageInfo { ...More } nodes { ...OwnBooking } } } }
`);
const Seats = graphql(`
  query MySeats($id: ID!, $after: String) { patron(id: $id) { registrations(after: $after) { totalCount pageInfo { ...More } nodes { ...OwnSeat } } } }
`);
const AllBookings = graphql(`
  query MyEveryBooking($id: ID!, $after: String) { patron(id: $id) { allBookings(after: $after) { totalCount pageInfo { ...More } nodes { ...OwnBooking } } } }
`);
const AllSeats = graphql(`
  query MyEverySeat($id: ID!, $after: String) { patron(id: $id) { allRegistrations(after: $after) { totalCount pageInfo { ...More } nodes { ...OwnSeat } } } }
`);

const STATUSES: Record<BookingStatus, [words: string, tone: string]> = {
  CONFIRMED: ["Booked", "good"],
  REQUESTED: ["Waiting for approval", "warn"],
  DISPLACED: ["Had to give way", "bad"],
  DECLINED: ["Declined", ""],
  CANCELLED: ["Cancelled", ""],
  LAPSED: ["Not approved in time", ""],
};

const BOOKING_COLUMNS: Column<OwnBookingFragment>[] = [
  [
    "What",
    ({ resource }) => (
      <>
        <Link href={`/book/${resource.id}`} className="title">
          <bdi>{resource.name}</bdi>
        </Link>
        <p className="muted">
          <bdi>{resource.branch.name}</bdi>
        </p>
      </>
    ),
  ],
  [
    "When",
    (booking) => (
      <>
        {spanInWords(booking, booking.resource.branch.timeZone)}
        {booking.seriesId && <p className="muted">One of a series</p>}
      </>
    ),
  ],
  [
    "Status",
    ({ status, reason, displaceableUntil, resource }) => (
      <>
        <span className={`status ${STATUSES[status][1]}`}>{STATUSES[status][0]}</span>
        {reason && (
          <p className="muted">
            <bdi>{reason}</bdi>
          </p>
        )}
        {displaceableUntil && (
          <p className="muted">
            May have to give way until {momentInWords(displaceableUntil, resource.branch.timeZone)}
          </p>
        )}
      </>
    ),
  ],
];

const SEAT_COLUMNS: Column<OwnSeatFragment>[] = [
  [
    "Event",
    ({ event }) => (
      <Link href={`/events/${event.id}`} className="title">
        <bdi>{event.title}</bdi>
      </Link>
    ),
  ],
  ["When", ({ event }) => spanInWords(event, event.timeZone)],
  ["Status", (registration) => <RegistrationStanding registration={registration} />],
];

export function Bookings({ id, isOwn }: { id: string; isOwn: boolean }): ReactNode {
  const [isWhole, setWhole] = useState(false);
  return (
    <div className="parts">
      <Section title="Bookings" actions={<Link href="/book">Make a booking</Link>}>
        <ComingBookings id={id} />
      </Section>
      <Section title="Events" actions={<Link href="/events">See what’s on</Link>}>
        <ComingSeats id={id} />
      </Section>
      {isOwn && <OwnCalendar />}
      <details className="folded section" onToggle={({ currentTarget }) => setWhole(currentTarget.open)}>
        <summary>All bookings and registrations, with past and cancelled ones</summary>
        {isWhole && (
          <Apart>
            <Everything id={id} />
          </Apart>
        )}
      </details>
    </div>
  );
}

function ComingBookings({ id }: { id: string }): ReactNode {
  const bookings = usePages(Coming, { id }, (data) => data.patron?.bookings);
  return (
    <>
      {bookings.nodes
        .filter(({ status }) => status === "DISPLACED")
        .map((booking) => (
          <div className="notice warn blocks" key={booking.id}>
            <p>
              <strong>
                <bdi>{booking.resource.name}</bdi> on {spanInWords(booking, booking.resource.branch.timeZone)}
              </strong>{" "}
              had to give way to a booking of higher priority.{" "}
              {booking.alternatives.length ? "These times are free now:" : "Nothing like it is free within a week."}
            </p>
            <Alternatives booking={booking} />
          </div>
        ))}
      <Table
        label="Bookings"
        rows={bookings}
        empty="Nothing is booked."
        columns={[...BOOKING_COLUMNS, ["Actions", (booking) => <BookingButtons booking={booking} />, "buttons"]]}
      />
    </>
  );
}

function ComingSeats({ id }: { id: string }): ReactNode {
  const cancel = (seat: OwnSeatFragment): ReactNode =>
    !hasPassed(seat.event.startsAt) && <CancelRegistration registration={seat} title={seat.event.title} />;
  return (
    <Table
      label="Events"
      rows={usePages(Seats, { id }, (data) => data.patron?.registrations)}
      empty="There are no registrations."
      columns={[...SEAT_COLUMNS, ["Actions", cancel, "buttons"]]}
    />
  );
}

function Everything({ id }: { id: string }): ReactNode {
  const bookings = usePages(AllBookings, { id }, (data) => data.patron?.allBookings);
  const seats = usePages(AllSeats, { id }, (data) => data.patron?.allRegistrations);
  return (
    <div className="stack">
      <Table label="All bookings" rows={bookings} columns={BOOKING_COLUMNS} empty="There have been no bookings." />
      <Table label="All registrations" rows={seats} columns={SEAT_COLUMNS} empty="There have been no registrations." />
    </div>
  );
}
