import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action, Ask } from "../../forms/action";
import { Paragraphs } from "../../forms/fields";
import { BranchFilter, Filter } from "../../forms/filters";
import { Select } from "../../forms/menus";
import { ONLY_THIS, Reach } from "../../forms/reach";
import type { BookingCancelInput, BookingStatus, DeskBookingFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { hasPassed, spanInWords } from "../../ui/clock";
import { Table } from "../../ui/lists";
import { resourceOptions, useResources } from "../kit/menus";
import { Detail, PatronLink, Status } from "../kit/queues";
import { spanOf, WhenFields, whenOf } from "../kit/schedule";
import { TabbedPage } from "../kit/tabbed-page";
import { orNull } from "../kit/values";

graphql(`
  fragment DeskBooking on Booking {
    id status priority startsAt endsAt seriesId note
    resource { ...ResourceName } patron { id name } event { id title } wouldDisplace { startsAt endsAt patron { name } }
  }
`);
const List = graphql(`
  query DeskBookings($status: BookingStatus, $branchId: ID, $resourceId: ID, $after: String) {
    bookings(status: $status, branchId: $branchId, resourceId: $resourceId, after: $after) { totalCount pageInfo { ...More } nodes { ...DeskBooking } }
  }
`);
const Approve = graphql(`
  mutation DeskBookingApprove($input: BookingApproveInput!) { bookingApprove(input: $input) { errors { ...Refusal } } }
`);
const Decline = graphql(`
  mutation DeskBookingDecline($input: BookingDeclineInput!) { bookingDecline(input: $input) { errors { ...Refusal } } }
`);
const Cancel = graphql(`
  mutation DeskBookingCancel($input: BookingCancelInput!) { bookingCancel(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskBookingUpdate($input: BookingUpdateInput!) { bookingUpdate(input: $input) { errors { ...Refusal } } }
`);

type Props = { booking: DeskBookingFragment };

const inBrief = (booking: DeskBookingFragment): string =>
  `${booking.resource.name}, ${spanInWords(booking, booking.resource.branch.timeZone)}`;

export default function Bookings(): ReactNode {
  const book = (
    <Link className="button primary" href="/book">
      Book for a patron
    </Link>
  );
  return (
    <TabbedPage
      title="Bookings"
      actions={book}
      path="/staff/bookings"
      labels={{ requests: "To approve", coming: "All that are coming" }}
      tabs={{ requests: <BookingList status="REQUESTED" />, coming: <BookingList /> }}
    />
  );
}

function BookingList({ status }: { status?: BookingStatus }): ReactNode {
  const { params } = useAddress();
  const [branchId, resourceId] = [params.get("branch"), params.get("resource")];
  const bookings = usePages(List, { status, branchId, resourceId }, (data) => data.bookings);
  const resources = useResources().filter(({ id, branch }) => !branchId || branch.id === branchId || id === resourceId);
  return (
    <>
      <div className="toolbar">
        <BranchFilter />
        <Filter name="resource" label="What" blank="Everything" options={resourceOptions(resources)} />
      </div>
      <Table
        label="Bookings"
        rows={bookings}
        empty={status ? "Nothing waits for approval." : "Nothing is booked."}
        columns={[
          [
            "When",
            (booking) => (
              <>
                {spanInWords(booking, booking.resource.branch.timeZone)}
                <Detail parts={[booking.seriesId && "One of a series"]} />
              </>
            ),
          ],
          [
            "What",
            ({ resource }) => (
              <>
                <bdi>{resource.name}</bdi>
                <Detail parts={[resource.branch.name]} />
              </>
            ),
          ],
          ["For", (booking) => <Holder booking={booking} />],
          ["Actions", (booking) => !booking.event && <Buttons booking={booking} />, "buttons"],
        ]}
      />
    </>
  );
}

function Holder({ booking: { event, patron, priority, note, status, wouldDisplace } }: Props): ReactNode {
  if (event)
    return (
      <Link href={`/staff/events/coming/${event.id}`}>
        <bdi>{event.title}</bdi>
      </Link>
    );
  const losers = wouldDisplace?.map(({ patron }) => patron?.name).join(", ");
  return (
    <>
      <PatronLink patron={patron} />
      <Detail parts={[priority === "STUDENT" && "Student", note]} />
      {status === "REQUESTED" && (
        <p>
          <Status is={[losers ? `Would displace ${losers}` : "Waits for approval", "warn"]} />
        </p>
      )}
    </>
  );
}

function Buttons({ booking }: Props): ReactNode {
  if (booking.status === "REQUESTED") {
    return (
      <>
        <Approving booking={booking} />
        <Ending booking={booking} verb="Decline" run={(input) => mutate(Decline, { input })} />
      </>
    );
  }
  return (
    <>
      {!hasPassed(booking.startsAt) && <Moving booking={booking} />}
      <Ending booking={booking} verb="Cancel" run={(input) => mutate(Cancel, { input })} />
    </>
  );
}

function Approving({ booking }: Props): ReactNode {
  const { id: bookingId, seriesId, resource } = booking;
  const losers = booking.wouldDisplace ?? [];
  if (!seriesId && !losers.length) {
    return (
      <Action run={() => mutate(Approve, { input: { bookingId } })} done="It is approved.">
        Approve
      </Action>
    );
  }
  return (
    <Ask
      opener="Approve"
      title="Approve the booking"
      label="Approve it"
      initial={{ reach: ONLY_THIS }}
      submit={({ reach }) => mutate(Approve, { input: { bookingId, reach } })}
      done="It is approved."
    >
      <p>{inBrief(booking)}</p>
      {losers.map((loser) => (
        <p className="notice warn" key={loser.startsAt}>
          {loser.patron?.name} loses {spanInWords(loser, resource.branch.timeZone)}, and is offered other times.
        </p>
      ))}
      <Reach seriesId={seriesId} />
    </Ask>
  );
}

function Ending({
  booking,
  verb,
  run,
}: Props & { verb: string; run: (input: BookingCancelInput) => Promise<Payload> }): ReactNode {
  return (
    <Ask
      opener={verb}
      title={`${verb} the booking`}
      label={`${verb} it`}
      initial={{ reach: ONLY_THIS, reason: "" }}
      submit={({ reach, reason }) => run({ bookingId: booking.id, reach, reason: orNull(reason) })}
      done="The patron is told."
    >
      <p>{inBrief(booking)}</p>
      <Paragraphs name="reason" label="Reason" hint="It is sent to the patron." />
      <Reach seriesId={booking.seriesId} />
    </Ask>
  );
}

function Moving({ booking }: Props): ReactNode {
  const { id: bookingId, resource, seriesId } = booking;
  const zone = resource.branch.timeZone;
  const alike = useResources().filter(({ kind, branch }) => kind === resource.kind && branch.id === resource.branch.id);
  return (
    <Ask
      opener="Move"
      title="Move the booking"
      label="Move it"
      isWide
      initial={{ ...whenOf(booking, zone), resourceId: resource.id, reach: ONLY_THIS }}
      submit={({ resourceId, reach, ...when }) =>
        mutate(Update, { input: { bookingId, resourceId, reach, ...spanOf(when, zone) } })
      }
      done="It is moved."
    >
      <Select name="resourceId" label="What" options={resourceOptions(alike)} required />
      <WhenFields />
      <Reach seriesId={seriesId} />
    </Ask>
  );
}
