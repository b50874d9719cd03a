import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { useRole } from "../../api/session";
import { BranchFilter, Filter } from "../../forms/filters";
import { named } from "../../forms/menus";
import type { BranchNameFragment, DeskEntryFragment } from "../../generated/graphql";
import { addressOf, useAddress } from "../../shell/navigation";
import { Guard } from "../../shell/sign-in";
import { Calendar, type Entry, useSheet } from "../../ui/calendar";
import { spanInWords, today, weekdayAndDay } from "../../ui/clock";
import { Table } from "../../ui/lists";
import { Empty, Page } from "../../ui/page";
import { useDeskBranch } from "../desk/branch";
import { Detail } from "../kit/queues";
import { TabbedPage } from "../kit/tabbed-page";
import { EventPage, seatsInWords } from "./event";
import { Days, EventForm } from "./event-form";
import { MinorsToReview } from "./registrations";

const Coming = graphql(`
  query DeskEvents($branchId: ID, $after: String) { events(branchId: $branchId, after: $after) { totalCount pageInfo { ...More } nodes { ...EventBrief } } }
`);

export default function Events(): ReactNode {
  const { tab, id } = useParams<{ tab?: string; id?: string }>();
  const isLibrarian = useRole("LIBRARIAN");
  const { params } = useAddress();
  if (id) return <EventPage id={id} />;
  if (tab === "new") {
    return (
      <Guard role="LIBRARIAN">
        <Page title="A new event">
          <EventForm />
        </Page>
      </Guard>
    );
  }
  const add = (
    <Link className="button primary" href={addressOf("/staff/events/new", { branch: params.get("branch") })}>
      New event
    </Link>
  );
  return (
    <TabbedPage
      title="Calendar and events"
      actions={isLibrarian && add}
      path="/staff/events"
      labels={{ coming: "Coming events", minors: "Minors to review" }}
      tabs={{ calendar: <AtBranch />, coming: <ComingEvents />, minors: <MinorsToReview /> }}
    />
  );
}

function AtBranch(): ReactNode {
  const [branches, [desk], asked] = [useBranches(), useDeskBranch(), useAddress().params.get("branch")];
  const deskFirst = branches.toSorted((one, other) => Number(other.id === desk) - Number(one.id === desk));
  const branch = branches.find(({ id }) => id === asked) ?? deskFirst[0];
  if (!branch) return <Empty>A calendar belongs to a branch, and the library has none yet.</Empty>;
  return (
    <>
      {branches.length > 1 && (
        <div className="toolbar">
          <Filter name="branch" label="Branch" options={named(deskFirst)} />
        </div>
      )}
      <BranchCalendar branch={branch} />
    </>
  );
}

function entryOf({ kind, event, resource, booking, ...entry }: DeskEntryFragment, worksDesk: boolean): Entry {
  if (kind === "CLOSURE") return { ...entry, look: "closure" };
  const page = event ? `/staff/events/coming/${event.id}` : undefined;
  if (kind === "EVENT") return { ...entry, detail: event?.room?.name, href: page };
  const list = worksDesk ? addressOf("/staff/bookings/coming", { resource: resource?.id }) : undefined;
  const detail = event?.title ?? booking?.patron?.name;
  return { ...entry, look: "booking", title: resource?.name ?? entry.title, detail, href: page ?? list };
}

function BranchCalendar({ branch: { id, name, timeZone } }: { branch: BranchNameFragment }): ReactNode {
  const sheet = useSheet(timeZone);
  const [isLibrarian, worksDesk] = [useRole("LIBRARIAN"), useRole("CLERK")];
  const all = useData(Days, { id, from: sheet.from, days: sheet.days }).branch?.calendar.entries ?? [];
  // An event's tile names its room, so that booking needs no tile of its own.
  const isRoomOfListed = ({ kind, event, resource }: DeskEntryFragment): boolean =>
    kind === "BOOKING" &&
    resource?.kind === "ROOM" &&
    all.some((it) => it.kind === "EVENT" && it.event?.id === event?.id);
  const entries = all.filter((entry) => !isRoomOfListed(entry)).map((entry) => entryOf(entry, worksDesk));
  const schedule = (day: string): ReactNode =>
    isLibrarian &&
    day >= today(timeZone) && (
      <Link
        className="add-to-day"
        href={addressOf("/staff/events/new", { branch: id, day })}
        aria-label={`New event on ${weekdayAndDay(day)}`}
      >
        + New event
      </Link>
    );
  return <Calendar label={`The calendar of ${name}`} sheet={sheet} entries={entries} inDay={schedule} />;
}

function ComingEvents(): ReactNode {
  const events = usePages(Coming, { branchId: useAddress().params.get("branch") }, (data) => data.events);
  return (
    <>
      <div className="toolbar">
        <BranchFilter />
      </div>
      <Table
        label="Coming events"
        rows={events}
        empty="No event is scheduled."
        columns={[
          [
            "Event",
            ({ id, title, room, organizer }) => (
              <>
                <Link className="title" href={`/staff/events/coming/${id}`}>
                  <bdi>{title}</bdi>
                </Link>
                <Detail parts={[room?.name, organizer?.name]} />
              </>
            ),
          ],
          ["When", (event) => spanInWords(event, event.timeZone)],
          ["Seats", seatsInWords],
        ]}
      />
    </>
  );
}
