import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { useAll, useData } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { Opener } from "../../forms/action";
import { BranchFilter, Filter } from "../../forms/filters";
import type { BranchNameFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Calendar, type Entry, type Sheet, useSheet } from "../../ui/calendar";
import { addDays, asReadIn, momentAt } from "../../ui/clock";
import { Apart, Page } from "../../ui/page";
import { ComingUp, placeOf } from "./agenda";
import { Feed } from "./feed";

const Everywhere = graphql(`
  query ReaderEvents($from: DateTime!, $to: DateTime!, $after: String) {
    events(from: $from, to: $to, first: 100, after: $after) { pageInfo { ...More } nodes { ...ReaderEvent } }
  }
`);
const AtBranch = graphql(`
  query ReaderBranchCalendar($id: ID!, $from: Date!, $days: Int!, $withBookings: Boolean!) {
    branch(id: $id) {
      calendar(from: $from, days: $days, withBookings: $withBookings) {
        entries { kind title startsAt endsAt isAllDay isTentative isCancelled event { id } resource { id } }
      }
    }
  }
`);
const FeedOf = graphql(
  `query ReaderBranchFeed($id: ID!) { branch(id: $id) { calendar(days: 1, withBookings: false) { feedUrl } } }`,
);

const LOOKS = { EVENT: "event", BOOKING: "booking", CLOSURE: "closure" } as const;
const WITH_BOOKINGS = [{ id: "bookings", label: "Bookings too" }];

export default function Events(): ReactNode {
  const { params } = useAddress();
  const branches = useBranches();
  const branch = branches.find(({ id }) => branches.length === 1 || id === params.get("branch"));
  const sheet = useSheet((branch ?? branches[0])?.timeZone, ["month", "week"]);
  const actions = (
    <>
      {branches.length > 1 && <BranchFilter />}
      {branch && <Filter name="show" label="Show" blank="Events and closures" options={WITH_BOOKINGS} />}
      {branches.length > 0 && (
        <Opener label="Subscribe" title="Add to your calendar" look="button">
          {() => <Feeds branches={branch ? [branch] : branches} withBookings={params.has("show")} />}
        </Opener>
      )}
    </>
  );
  return (
    <Page title="Events" actions={actions}>
      {branch ? (
        <BranchCalendar id={branch.id} sheet={sheet} withBookings={params.has("show")} />
      ) : (
        <AllEvents sheet={sheet} />
      )}
      <Apart>
        <ComingUp title="Coming up" first={6} branchId={branch?.id} />
      </Apart>
    </Page>
  );
}

function AllEvents({ sheet }: { sheet: Sheet }): ReactNode {
  // A day more at each end takes in the branches of other zones.
  const midnight = (days: number): string => momentAt(addDays(sheet.from, days), "00:00", sheet.zone);
  const events = useAll(Everywhere, { from: midnight(-1), to: midnight(sheet.days + 1) }, (data) => data.events);
  const entries = events.map((event): Entry => ({
    ...asReadIn(event, event.timeZone, sheet.zone),
    title: event.title,
    detail: placeOf(event),
    isAllDay: event.isAllDay,
    isCancelled: Boolean(event.cancelledAt),
    href: `/events/${event.id}`,
  }));
  return <Calendar label="Events at all branches" sheet={sheet} entries={entries} />;
}

function BranchCalendar({ id, sheet, withBookings }: { id: string; sheet: Sheet; withBookings: boolean }): ReactNode {
  const { branch } = useData(AtBranch, { id, from: sheet.from, days: sheet.days, withBookings });
  const entries = (branch?.calendar.entries ?? []).map(({ kind, event, resource, ...entry }): Entry => ({
    ...entry,
    look: LOOKS[kind],
    href: event ? `/events/${event.id}` : resource ? `/book/${resource.id}` : undefined,
  }));
  return <Calendar label="The branch’s calendar" sheet={sheet} entries={entries} />;
}

function Feeds({ branches, withBookings }: { branches: BranchNameFragment[]; withBookings: boolean }): ReactNode {
  return (
    <div className="stack">
      <p>
        Give a branch’s address to your calendar program, and it keeps up with the events and closed days by itself.
      </p>
      {branches.map((branch) => (
        <BranchFeed key={branch.id} branch={branch} withBookings={withBookings} />
      ))}
    </div>
  );
}

function BranchFeed({
  branch: { id, name },
  withBookings,
}: {
  branch: BranchNameFragment;
  withBookings: boolean;
}): ReactNode {
  const url = useData(FeedOf, { id }).branch?.calendar.feedUrl;
  return url && <Feed label={name} url={withBookings ? url : `${url}?bookings=false`} />;
}
