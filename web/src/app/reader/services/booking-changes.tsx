// What a patron can do with a booking: move it, cancel it, or find another time for one that was displaced.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useAside } from "../../api/hooks";
import { Action, Ask, Opener } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Paragraphs, Row, Text } from "../../forms/fields";
import { Form, useField } from "../../forms/form";
import { Select } from "../../forms/menus";
import { ONLY_THIS, Reach } from "../../forms/reach";
import type { BookingStatus, OwnBookingFragment as Booking } from "../../generated/graphql";
import { addMinutes, dayOf, hasPassed, isDay, minutesOf, momentAt, spanInWords, timeOf } from "../../ui/clock";
import { toast } from "../../ui/toasts";
import { lengthsOf } from "./bookable";

graphql(`
  fragment OwnBooking on Booking {
    id startsAt endsAt status displaceableUntil seriesId note reason
    resource { id name kind branch { id name timeZone } }
    alternatives { startsAt endsAt resource { id name } }
  }
`);
const Alike = graphql(`
  query ReaderResourcesAlike($kind: ResourceKind!, $branchId: ID!, $after: String) {
    resources(kind: $kind, branchId: $branchId, first: 100, after: $after) { pageInfo { ...More } nodes { ...ReaderResource } }
  }
`);
const FreeOn = graphql(
  `query ReaderFreeOn($id: ID!, $day: Date!) { resource(id: $id) { freeSlots(from: $day, days: 1) { startsAt endsAt displaces } } }`,
);
const Update = graphql(
  `mutation ReaderBookingUpdate($input: BookingUpdateInput!) { bookingUpdate(input: $input) { booking { status } errors { ...Refusal } } }`,
);
const Rebook = graphql(
  `mutation ReaderBookingRebook($input: BookingRebookInput!) { bookingRebook(input: $input) { booking { status } errors { ...Refusal } } }`,
);
const Cancel = graphql(
  `mutation ReaderBookingCancel($input: BookingCancelInput!) { bookingCancel(input: $input) { errors { ...Refusal } } }`,
);

const tellStanding = ({ booking }: { booking?: { status: BookingStatus } | null }): void =>
  toast(booking?.status === "REQUESTED" ? "Saved. It waits for approval." : "Saved. It is booked.");

export function BookingButtons({ booking }: { booking: Booking }): ReactNode {
  const { id: bookingId, status, seriesId, resource } = booking;
  if (status !== "CONFIRMED" && status !== "REQUESTED") return null;
  return (
    <>
      {!hasPassed(booking.startsAt) && (
        <Opener label="Change" title="Change the booking">
          {(close) => <Moving booking={booking} close={close} />}
        </Opener>
      )}
      <Ask
        opener="Cancel booking"
        label="Cancel booking"
        initial={{ reach: ONLY_THIS }}
        submit={({ reach }) => mutate(Cancel, { input: { bookingId, reach } })}
        done="The booking is cancelled."
      >
        <p>
          <bdi>{resource.name}</bdi> on {spanInWords(booking, resource.branch.timeZone)} is then free for others.
        </p>
        <Reach seriesId={seriesId} label="Cancel" />
      </Ask>
    </>
  );
}

export function Alternatives({ booking }: { booking: Booking }): ReactNode {
  const { id: bookingId, alternatives, resource } = booking;
  return (
    <div className="alternatives" role="group" aria-label="Other times">
      {alternatives.map(({ resource: other, ...span }) => (
        <Action
          key={`${other.id} ${span.startsAt}`}
          look="alternative"
          run={() => mutate(Rebook, { input: { bookingId, resourceId: other.id, startsAt: span.startsAt } })}
          done={tellStanding}
        >
          {`Take ${other.name}, ${spanInWords(span, resource.branch.timeZone)}`}
        </Action>
      ))}
      <Opener label="Choose another time" look="plain">
        {(close) => <Moving booking={booking} close={close} />}
      </Opener>
    </div>
  );
}

/** The time of day is in the field `startsAt` and the length in `endsAt`, where their refusals belong. */
function Moving({ booking, close }: { booking: Booking; close: () => void }): ReactNode {
  const { id: bookingId, resource, seriesId } = booking;
  const [zone, isDisplaced] = [resource.branch.timeZone, booking.status === "DISPLACED"];
  const alike = useAll(Alike, { kind: resource.kind, branchId: resource.branch.id }, (data) => data.resources);
  const choices = alike.some(({ id }) => id === resource.id) ? alike : [resource, ...alike];
  return (
    <Form
      label="Save"
      initial={{
        resourceId: resource.id,
        day: dayOf(booking.startsAt, zone),
        startsAt: timeOf(booking.startsAt, zone),
        endsAt: String(minutesOf(booking)),
        note: booking.note ?? "",
        reach: ONLY_THIS,
      }}
      submit={({ resourceId, day, startsAt: time, endsAt: length, note, reach }, edits) => {
        const startsAt = (edits.day ?? edits.startsAt) ? momentAt(day, time, zone) : booking.startsAt;
        const slot = { bookingId, resourceId, startsAt };
        if (isDisplaced) return mutate(Rebook, { input: slot });
        return mutate(Update, {
          input: { ...slot, endsAt: addMinutes(startsAt, Number(length)), note: note || null, reach },
        });
      }}
      onDone={(payload) => {
        close();
        tellStanding(payload);
      }}
    >
      {({ resourceId, endsAt }) => {
        const rules = alike.find(({ id }) => id === resourceId)?.rules;
        return (
          <>
            {choices.length > 1 && (
              <Select
                name="resourceId"
                label="What"
                options={choices.map(({ id, name }) => ({ id, label: name }))}
                required
              />
            )}
            <Row>
              <Day name="day" label="Day" required />
              <Text name="startsAt" label="From" type="time" required />
            </Row>
            <FreeThatDay zone={zone} />
            {!isDisplaced && rules && (
              <Select
                name="endsAt"
                label="For how long"
                options={lengthsOf(rules, Number(endsAt) || minutesOf(booking))}
                required
              />
            )}
            {!isDisplaced && <Paragraphs name="note" label="Anything staff should know" rows={2} />}
            {!isDisplaced && <Reach seriesId={seriesId} label="Change" />}
            {!isDisplaced && <p className="muted">If the new time cannot be had, you keep the old one.</p>}
          </>
        );
      }}
    </Form>
  );
}

function FreeThatDay({ zone }: { zone: string }): ReactNode {
  const [id, day] = [useField<string | null>("resourceId").value, useField<string | null>("day").value];
  const slots = useAside(FreeOn, id && isDay(day) ? { id, day } : undefined)?.resource?.freeSlots;
  const free = slots
    ?.filter(({ displaces }) => !displaces)
    .map(({ startsAt, endsAt }) => `${timeOf(startsAt, zone)}–${timeOf(endsAt, zone)}`);
  return (
    <p className="muted" aria-live="polite">
      {free && (free.length ? `Free that day: ${free.join(", ")}` : "Nothing else is free that day.")}
    </p>
  );
}
