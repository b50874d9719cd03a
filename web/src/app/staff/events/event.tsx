import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, refresh, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useRole, useSession } from "../../api/session";
import { Ask } from "../../forms/action";
import { Paragraphs } from "../../forms/fields";
import { ONLY_THIS, Reach } from "../../forms/reach";
import type { EventBriefFragment } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { addMinutes, hasPassed, spanInWords } from "../../ui/clock";
import { Facts, Joined } from "../../ui/lists";
import { Empty, Missing, Page } from "../../ui/page";
import { count } from "../../ui/words";
import { orNull } from "../kit/values";
import { EventForm } from "./event-form";
import { Registrations } from "./registrations";

graphql(`
  fragment EventBrief on Event {
    id title kind startsAt endsAt isAllDay timeZone seats seatsLeft waitingCount allowsGuests seriesId cancelledAt
    room { id name } organizer { id: accountId name }
  }
`);
const One = graphql(`query DeskEvent($id: ID!) { event(id: $id) { ...EventBrief ...EditedEvent reason attendance } }`);
const Cancel = graphql(`
  mutation DeskEventCancel($input: EventCancelInput!) { eventCancel(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskEventDelete($input: EventDeleteInput!) { eventDelete(input: $input) { errors { ...Refusal } } }
`);

const DAY_MINUTES = 24 * 60;

export function seatsInWords({ kind, cancelledAt, seats, seatsLeft, waitingCount }: EventBriefFragment): string {
  if (cancelledAt) return "Cancelled";
  if (kind === "OBSERVED") return "";
  if (typeof seats !== "number") return "No limit";
  return `${seats - (seatsLeft ?? 0)} of ${seats} taken${waitingCount ? `, ${waitingCount} in line` : ""}`;
}

export function EventPage({ id }: { id: string }): ReactNode {
  const { event } = useData(One, { id });
  const [isLibrarian, worksDesk, own] = [useRole("LIBRARIAN"), useRole("CLERK"), useSession()?.account.id];
  const address = useAddress();
  if (!event) return <Missing />;
  const isInCharge = isLibrarian || event.organizer?.id === own;
  const isChangeable = isInCharge && !event.cancelledAt;
  if (isChangeable && address.params.has("edit")) {
    return (
      <Page title={event.title} kicker="Change the event">
        <EventForm event={event} />
      </Page>
    );
  }
  const { minAge, maxAge } = event;
  const seesWho = isInCharge || (worksDesk && !hasPassed(addMinutes(event.endsAt, DAY_MINUTES)));
  return (
    <Page
      title={event.title}
      kicker="Event"
      lead={spanInWords(event, event.timeZone)}
      actions={<Link href={`/events/${id}`}>See it as a reader</Link>}
    >
      {event.cancelledAt && (
        <p className="notice warn blocks">
          <Joined parts={["It is cancelled.", event.reason]} by=" " />
        </p>
      )}
      <div className="toolbar actions">
        {isChangeable && (
          <Link className="button small" href={address.with({ edit: "yes" })}>
            Change
          </Link>
        )}
        {isChangeable && !hasPassed(event.endsAt) && <Cancelling event={event} />}
        {isLibrarian && <Deleting event={event} />}
      </div>
      <Facts
        facts={[
          ["Organizer", event.organizer?.name],
          ["It books", [event.room?.name, ...event.resources.map(({ name }) => name)]],
          ["Listed at", event.branches.length ? event.branches.map(({ name }) => name) : "Every branch"],
          ["Seats", !event.cancelledAt && seatsInWords(event)],
          ["Ages", typeof maxAge === "number" ? `${minAge ?? 0} to ${maxAge}` : minAge ? `${minAge} and over` : null],
          ["To read", event.works.map(({ label }) => label)],
          ["Came", event.attendance ? count(event.attendance, "person", "people") : null],
        ]}
      />
      {event.kind === "ORGANIZED" &&
        (seesWho ? (
          <Registrations event={event} isInCharge={isInCharge} />
        ) : (
          <Empty>Only its organizer and librarians see who is registered.</Empty>
        ))}
    </Page>
  );
}

function Cancelling({ event }: { event: EventBriefFragment }): ReactNode {
  return (
    <Ask
      opener="Call it off"
      title={`Call off ${event.title}`}
      label="Cancel the event"
      initial={{ reach: ONLY_THIS, reason: "" }}
      submit={({ reach, reason }) => mutate(Cancel, { input: { eventId: event.id, reach, reason: orNull(reason) } })}
      done="Everyone who was registered is told."
    >
      <Paragraphs
        name="reason"
        label="Reason"
        hint="It is sent to everyone who is registered, and shown on the calendar."
      />
      <Reach seriesId={event.seriesId} />
    </Ask>
  );
}

function Deleting({ event }: { event: EventBriefFragment }): ReactNode {
  return (
    <Ask
      opener="Delete"
      title={`Delete ${event.title}`}
      label="Delete the event"
      initial={{ reach: ONLY_THIS }}
      submit={async ({ reach }) => (await request(Delete, { input: { eventId: event.id, reach } })).eventDelete}
      done={() => {
        go("/staff/events", { replace: true });
        void refresh();
      }}
    >
      <p>It leaves the calendars. If it is still to come, everyone who is registered is told.</p>
      <Reach seriesId={event.seriesId} />
    </Ask>
  );
}
