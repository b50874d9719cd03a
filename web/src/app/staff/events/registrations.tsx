// Who comes to an event.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, usePages } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Row, Text, Whole } from "../../forms/fields";
import type { DeskRegistrationFragment, EventBriefFragment } from "../../generated/graphql";
import { addMinutes, hasPassed, spanInWords } from "../../ui/clock";
import { Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { Detail, type Standing, Status, WithReason } from "../kit/queues";
import { orNull } from "../kit/values";

graphql(`
  fragment DeskRegistration on Registration { id status position name guardianName needsReview note attended guest { email phone age } }
`);
const OfEvent = graphql(`
  query DeskRegistrations($id: ID!, $after: String) {
    event(id: $id) { registrations(first: 100, after: $after) { pageInfo { ...More } nodes { ...DeskRegistration } } }
  }
`);
const ToReview = graphql(`
  query MinorsToReview($after: String) {
    registrationsToReview(after: $after) {
      totalCount pageInfo { ...More } nodes { ...DeskRegistration event { id title startsAt endsAt isAllDay timeZone } }
    }
  }
`);
const Register = graphql(`
  mutation DeskEventRegister($input: EventRegisterInput!) { eventRegister(input: $input) { registration { ...DeskRegistration } errors { ...Refusal } } }
`);
const Confirm = graphql(`
  mutation DeskRegistrationConfirm($input: RegistrationConfirmInput!) { registrationConfirm(input: $input) { errors { ...Refusal } } }
`);
const Decline = graphql(`
  mutation DeskRegistrationDecline($input: RegistrationDeclineInput!) { registrationDecline(input: $input) { errors { ...Refusal } } }
`);
const Cancel = graphql(`
  mutation DeskRegistrationCancel($input: RegistrationCancelInput!) { registrationCancel(input: $input) { errors { ...Refusal } } }
`);
const AttendanceRecord = graphql(`
  mutation DeskAttendanceRecord($input: AttendanceRecordInput!) { attendanceRecord(input: $input) { errors { ...Refusal } } }
`);

type Registration = DeskRegistrationFragment;

/** How long before the start the server takes attendance. */
const DOORS_OPEN_MINUTES = 60;

function standingOf({ status, position, attended }: Registration): Standing {
  if (status === "WAITING") return [`Number ${position} in line`, "warn"];
  if (status === "IN_REVIEW") return ["A minor, to review", "warn"];
  if (typeof attended !== "boolean") return ["Has a seat", "good"];
  return attended ? ["Came", "good"] : ["Did not come"];
}

function Attendee({ registration: { name, guardianName, guest, note } }: { registration: Registration }): ReactNode {
  const age = typeof guest?.age === "number" && `age ${guest.age}`;
  return (
    <>
      <bdi>{name ?? "Someone who is no longer known"}</bdi>
      <Detail
        parts={[guest && "No card", age, guardianName && `Guardian: ${guardianName}`, guest?.email, guest?.phone]}
      />
      <Detail parts={[note]} />
    </>
  );
}

function Review({ registration: { id: registrationId, name } }: { registration: Registration }): ReactNode {
  return (
    <>
      <Action run={() => mutate(Confirm, { input: { registrationId } })} done={`${name} is confirmed.`}>
        Confirm
      </Action>
      <WithReason
        opener="Decline"
        title={`${name} cannot come`}
        label="Decline the registration"
        hint="It is sent to the guardian."
        run={(reason) => mutate(Decline, { input: { registrationId, reason } })}
        done="The registration is declined."
      />
    </>
  );
}

export function MinorsToReview(): ReactNode {
  return (
    <Table
      label="Minors to review"
      rows={usePages(ToReview, {}, (data) => data.registrationsToReview)}
      empty="No minor waits for you."
      columns={[
        ["Who", (registration) => <Attendee registration={registration} />],
        [
          "Event",
          ({ event }) => (
            <>
              <Link href={`/staff/events/coming/${event.id}`}>
                <bdi>{event.title}</bdi>
              </Link>
              <Detail parts={[spanInWords(event, event.timeZone)]} />
            </>
          ),
        ],
        ["Actions", (registration) => <Review registration={registration} />, "buttons"],
      ]}
    />
  );
}

interface EventProps {
  event: EventBriefFragment;
  /** It is the caller's own, or they are a librarian. */
  isInCharge: boolean;
}

export function Registrations({ event, isInCharge }: EventProps): ReactNode {
  const worksDesk = useRole("CLERK");
  const isOpen = !event.cancelledAt && !hasPassed(event.endsAt);
  const actions = (
    <>
      {isOpen && worksDesk && <RegisterPatron eventId={event.id} />}
      {isOpen && event.allowsGuests && <RegisterGuest eventId={event.id} />}
      <button className="small" onClick={() => print()}>
        Print
      </button>
    </>
  );
  return (
    <Section title="Who comes" actions={actions}>
      <Roll event={event} isInCharge={isInCharge} />
    </Section>
  );
}

function Roll({ event, isInCharge }: EventProps): ReactNode {
  const takesAttendance = hasPassed(addMinutes(event.startsAt, -DOORS_OPEN_MINUTES));
  function buttons(registration: Registration): ReactNode {
    const { id: registrationId, name, status, needsReview, attended } = registration;
    const record = (label: string, came: boolean): ReactNode =>
      attended !== came && (
        <Action run={() => mutate(AttendanceRecord, { input: { registrationId, attended: came } })}>{label}</Action>
      );
    if (needsReview && isInCharge) return <Review registration={registration} />;
    return (
      <>
        {takesAttendance && status === "CONFIRMED" && (
          <>
            {record("Is here", true)}
            {record("Is absent", false)}
          </>
        )}
        {!hasPassed(event.endsAt) && !attended && (
          <Action
            run={() => mutate(Cancel, { input: { registrationId } })}
            confirm={`${name} is taken off the list, and the first in line moves up.`}
          >
            Take off
          </Action>
        )}
      </>
    );
  }
  return (
    <Table
      label="Who comes"
      rows={useAll(OfEvent, { id: event.id }, (data) => data.event?.registrations)}
      empty="Nobody is registered."
      columns={[
        ["Who", (registration) => <Attendee registration={registration} />],
        ["Status", (registration) => <Status is={standingOf(registration)} />],
        ["Actions", buttons, "buttons"],
      ]}
    />
  );
}

function tellStanding({ registration }: Payload & { registration?: Registration | null }): void {
  if (registration) toast(`${registration.name}: ${standingOf(registration)[0].toLowerCase()}.`);
}

const note = <Text name="note" label="Note for the organizer" />;

function RegisterPatron({ eventId }: { eventId: string }): ReactNode {
  return (
    <Ask
      opener="Register a patron"
      label="Register"
      initial={{ cardNumber: "", guardianCardNumber: "", note: "" }}
      submit={({ cardNumber, guardianCardNumber, note }) =>
        mutate(Register, {
          input: { eventId, cardNumber, guardianCardNumber: orNull(guardianCardNumber), note: orNull(note) },
        })
      }
      done={tellStanding}
    >
      <Text name="cardNumber" label="Card number" required submitsOnScan />
      <Text name="guardianCardNumber" label="Guardian’s card" hint="Only for a minor." />
      {note}
    </Ask>
  );
}

function RegisterGuest({ eventId }: { eventId: string }): ReactNode {
  return (
    <Ask
      opener="Register someone with no card"
      label="Register"
      isWide
      draft={`guest:${eventId}`}
      initial={{ name: "", email: "", phone: "", guardian: "", age: null as number | null, note: "" }}
      submit={({ name, age, email, phone, guardian, note }) => {
        const guest = { name, age, email: orNull(email), phone: orNull(phone), guardian: orNull(guardian) };
        return mutate(Register, { input: { eventId, guest, note: orNull(note) } });
      }}
      done={tellStanding}
    >
      <Text name="name" label="Name" required />
      <Row>
        <Text name="email" label="Email" type="email" hint="For news of a change." />
        <Text name="phone" label="Telephone" type="tel" />
      </Row>
      <Row>
        <Whole name="age" label="Age" hint="Blank is an adult." />
        <Text name="guardian" label="Guardian’s name" hint="Only for a minor." />
      </Row>
      {note}
    </Ask>
  );
}
