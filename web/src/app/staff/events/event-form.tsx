import { type ReactNode, useState } from "react";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAside } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { useRole, useSession } from "../../api/session";
import { Check, Checks, type Option, Paragraphs, Repeat, Row, Text, Whole } from "../../forms/fields";
import { Form, useField } from "../../forms/form";
import { LookUp, Menu, named, Select } from "../../forms/menus";
import { ONLY_THIS, Reach } from "../../forms/reach";
import { ONCE, Repeating, repeatOf, type Repetition } from "../../forms/repeating";
import type {
  DeskEntryFragment,
  EditedEventFragment,
  EventCreateInput,
  EventKind,
  SeriesReach,
} from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { isDay, timeOf, today, weekdayAndDay } from "../../ui/clock";
import { Joined } from "../../ui/lists";
import { Apart, Empty } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count } from "../../ui/words";
import { useDeskBranch } from "../desk/branch";
import { works } from "../kit/finders";
import { resourceOptions, useReservableRooms, useResources, useStaff } from "../kit/menus";
import { spanOf, type When, WhenFields, whenOf } from "../kit/schedule";
import { orNull } from "../kit/values";

graphql(`
  fragment EditedEvent on Event {
    id title description kind startsAt endsAt isAllDay firstDay lastDay timeZone seats minAge maxAge allowsGuests seriesId
    room { id branch { id } } organizer { id: accountId } branches { id name } resources { id name branch { id } } works { id label: title }
  }
`);
graphql(`
  fragment DeskEntry on CalendarEntry {
    kind title startsAt endsAt isAllDay isTentative isCancelled
    event { id title room { name } } resource { id name kind } booking { patron { name } }
  }
`);
export const Days = graphql(`
  query DeskCalendar($id: ID!, $from: Date!, $days: Int!) { branch(id: $id) { calendar(from: $from, days: $days) { entries { ...DeskEntry } } } }
`);
const Create = graphql(`
  mutation DeskEventCreate($input: EventCreateInput!) { eventCreate(input: $input) { events { id } errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskEventUpdate($input: EventUpdateInput!) { eventUpdate(input: $input) { events { id } errors { ...Refusal } } }
`);

interface Values extends When, Repetition {
  title: string;
  description?: string | null;
  kind: EventKind;
  isAllDay: boolean;
  /** Whose clock, rooms and equipment it goes by. */
  branchId: string;
  listing: "here" | "all" | "some";
  branchIds: string[];
  roomId?: string | null;
  resourceIds: (string | null)[];
  organizerId?: string;
  seats?: number | null;
  minAge?: number | null;
  maxAge?: number | null;
  allowsGuests: boolean;
  workIds: (Option | null)[];
  reach: SeriesReach;
  isAgreed?: boolean;
}

const signatureOf = (values: Values): string =>
  JSON.stringify(values, (name, value: unknown) => (name === "isAgreed" ? undefined : value));

const KINDS = [
  { id: "ORGANIZED", label: "People come to it" },
  { id: "OBSERVED", label: "It is only on the calendar, like a holiday" },
];
const LISTINGS = [
  { id: "here", label: "This branch" },
  { id: "all", label: "Every branch" },
  { id: "some", label: "Some branches" },
];

function inputOf(values: Values, zone?: string): EventCreateInput {
  const { title, branchId, firstDay, lastDay, organizerId, seats, minAge, maxAge, allowsGuests } = values;
  const listed = {
    title,
    description: orNull(values.description),
    branchIds: { here: [branchId], all: [], some: values.branchIds }[values.listing],
    workIds: values.workIds.flatMap((work) => work?.id ?? []),
    ...(values.isAllDay ? { firstDay, lastDay: lastDay ?? firstDay } : spanOf(values, zone)),
  };
  if (values.kind === "OBSERVED") return listed;
  const resourceIds = values.resourceIds.flatMap((id) => id ?? []);
  return { ...listed, organizerId, seats, minAge, maxAge, allowsGuests, resourceIds, roomId: values.roomId ?? null };
}

function valuesOf(event: EditedEventFragment, branchId: string): Partial<Values> {
  const { title, description, kind, isAllDay, firstDay, lastDay, seats, minAge, maxAge, allowsGuests, branches } =
    event;
  const isHere = branches.length === 1 && branches[0]?.id === branchId;
  return {
    ...{ title, description, kind, isAllDay, seats, minAge, maxAge, allowsGuests },
    ...(isAllDay ? { firstDay, lastDay: lastDay === firstDay ? null : lastDay } : whenOf(event, event.timeZone)),
    listing: isHere ? "here" : branches.length ? "some" : "all",
    branchIds: branches.map(({ id }) => id),
    roomId: event.room?.id,
    resourceIds: event.resources.map(({ id }) => id),
    organizerId: event.organizer?.id,
    workIds: event.works,
  };
}

/** With no event, it schedules one: at the branch and on the day that the address names. */
export function EventForm({ event }: { event?: EditedEventFragment }): ReactNode {
  const [branches, [desk], own] = [useBranches(), useDeskBranch(), useSession()?.account.id];
  const { params } = useAddress();
  // Agreement holds only for the values that were warned of.
  const [warned, setWarned] = useState<string>();
  const known = event?.room?.branch ?? event?.resources[0]?.branch ?? event?.branches[0];
  const branch =
    branches.find(({ id }) => id === (known?.id ?? params.get("branch"))) ?? branches.find(({ id }) => id === desk);
  if (!branch) return <Empty>An event needs a branch, and the library has none yet.</Empty>;
  const zoneOf = (branchId: string): string | undefined =>
    event && branchId === branch.id ? event.timeZone : branches.find(({ id }) => id === branchId)?.timeZone;
  const day = params.get("day");
  const initial: Values = {
    ...{ title: "", kind: "ORGANIZED", isAllDay: false, allowsGuests: false, organizerId: own, workIds: [] },
    ...{ firstDay: isDay(day) ? day : today(branch.timeZone), lastDay: null, startsAt: "", endsAt: "", ...ONCE },
    ...{ branchId: branch.id, listing: "here", branchIds: [], resourceIds: [], reach: ONLY_THIS },
    ...(event && valuesOf(event, branch.id)),
  };
  return (
    <Form
      draft={`event:${event?.id}:${params.toString()}`}
      isShared={Boolean(event)}
      label={event ? "Save the change" : "Schedule it"}
      initial={initial}
      submit={async (values): Promise<Payload & { events?: { id: string }[] | null }> => {
        const warnFirst = !values.isAgreed || warned !== signatureOf(values);
        const input = { ...inputOf(values, zoneOf(values.branchId)), warnFirst };
        const payload = event
          ? await mutate(Update, { input: { ...input, eventId: event.id, reach: values.reach } })
          : await mutate(Create, { input: { ...input, kind: values.kind, repeat: repeatOf(values) } });
        if (payload.errors.some(({ code }) => code === "WARNING")) setWarned(signatureOf(values));
        return payload;
      }}
      onDone={({ events }) => {
        toast(`${count(events?.length ?? 0, "date")} ${event ? "changed" : "scheduled"}.`);
        go(`/staff/events/coming/${events?.[0]?.id}`, { replace: true });
      }}
    >
      {({ kind, isAllDay, branchId, firstDay, listing }) => (
        <>
          <Text name="title" label="Title" required />
          <Paragraphs name="description" label="Description" />
          <Row>
            {!event && <Select name="kind" label="Kind" options={KINDS} />}
            <BranchMenu options={named(branches)} />
            <Select name="listing" label="On the calendar of" options={LISTINGS} />
          </Row>
          {listing === "some" && <Checks name="branchIds" label="Branches" options={named(branches)} />}
          <Check name="isAllDay" label="All day" />
          <WhenFields isAllDay={isAllDay} />
          {branchId && isDay(firstDay) && (
            <ThatDay branchId={branchId} day={firstDay} zone={zoneOf(branchId)} exceptId={event?.id} />
          )}
          {event ? <Reach seriesId={event.seriesId} /> : <Repeating />}
          <Apart>{kind === "ORGANIZED" && branchId && <Organization branchId={branchId} />}</Apart>
          <Repeat name="workIds" label="Works to read" noun="work" blank={null}>
            {(path) => <LookUp name={path} label="Work" finder={works} />}
          </Repeat>
          {warned && <Check name="isAgreed" label="Go ahead despite the warnings" />}
        </>
      )}
    </Form>
  );
}

/** What was chosen to be booked at one branch is not kept for another. */
function BranchMenu({ options }: { options: Option[] }): ReactNode {
  const [branch, room, resources] = [useField<string | null>("branchId"), useField("roomId"), useField("resourceIds")];
  function choose(id: string | null): void {
    if (id === branch.value) return;
    branch.set(id);
    room.set(null);
    resources.set([]);
  }
  return <Menu label="Branch" options={options} value={branch.value} onChange={choose} required />;
}

function ThatDay({
  branchId,
  day,
  zone,
  exceptId,
}: {
  branchId: string;
  day: string;
  zone?: string;
  exceptId?: string;
}): ReactNode {
  const entries = useAside(Days, { id: branchId, from: day, days: 1 })?.branch?.calendar.entries;
  // An event that books something is named beside that.
  const isRepeated = ({ kind, event }: DeskEntryFragment): boolean =>
    kind === "EVENT" && Boolean(entries?.some((it) => it.resource && it.event?.id === event?.id));
  const others = entries?.filter(
    (it) => !it.isCancelled && !isRepeated(it) && (!exceptId || it.event?.id !== exceptId),
  );
  if (!others) return null;
  return (
    <div className="that-day" role="group" aria-label="That day">
      <p className="kicker">
        {others.length ? `Also on ${weekdayAndDay(day)}` : `Nothing else is on ${weekdayAndDay(day)}`}
      </p>
      <ul>
        {others.map(({ title, startsAt, endsAt, isAllDay, resource, event, booking }, at) => (
          <li key={at}>
            <span className="muted">{isAllDay ? "All day" : `${timeOf(startsAt, zone)}–${timeOf(endsAt, zone)}`}</span>{" "}
            <Joined parts={resource ? [resource.name, event?.title ?? booking?.patron?.name ?? "booked"] : [title]} />
          </li>
        ))}
      </ul>
    </div>
  );
}

function Organization({ branchId }: { branchId: string }): ReactNode {
  const [rooms, isLibrarian] = [useReservableRooms(branchId), useRole("LIBRARIAN")];
  const resources = resourceOptions(useResources().filter(({ branch }) => branch.id === branchId));
  return (
    <>
      <Row>
        <Select
          name="roomId"
          label="Room"
          blank="None"
          options={rooms}
          hint="A patron’s booking gives way, unless it starts too soon."
        />
        {isLibrarian && <Organizer />}
      </Row>
      <Row>
        <Whole name="seats" label="Seats" hint="Blank is as many as the room has." />
        <Whole name="minAge" label="Lowest age" />
        <Whole name="maxAge" label="Highest age" />
      </Row>
      <Check name="allowsGuests" label="Staff may register people who have no card" />
      <Repeat name="resourceIds" label="Equipment and other things to book" noun="thing" blank={null}>
        {(path) => <Select name={path} label="What" options={resources} />}
      </Repeat>
    </>
  );
}

function Organizer(): ReactNode {
  return <Select name="organizerId" label="Organizer" options={useStaff()} required />;
}
