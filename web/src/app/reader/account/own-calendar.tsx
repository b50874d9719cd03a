import { type ReactNode, useState } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { Action } from "../../forms/action";
import { Calendar, type Entry, useSheet } from "../../ui/calendar";
import { asReadIn } from "../../ui/clock";
import { Section } from "../../ui/page";
import { useOwnCard } from "../borrower";
import { Feed } from "../services/feed";

const Mine = graphql(`
  query MyCalendar($from: Date!, $days: Int!) {
    myCalendar(from: $from, days: $days) {
      hasFeed
      entries { title startsAt endsAt isAllDay isTentative isCancelled event { id timeZone } resource { id branch { timeZone } } }
    }
  }
`);
const Create = graphql(`mutation MyFeedCreate { calendarFeedCreate(input: {}) { url errors { ...Refusal } } }`);
const Revoke = graphql(`mutation MyFeedRevoke { calendarFeedRevoke(input: {}) { errors { ...Refusal } } }`);

/** The bookings and events of the signed-in card and its children. */
export function OwnCalendar(): ReactNode {
  return (
    <Section title="My calendar">
      <Days />
    </Section>
  );
}

function Days(): ReactNode {
  const home = useOwnCard()?.branch.id;
  const sheet = useSheet(useBranches().find(({ id }) => id === home)?.timeZone, ["month", "week"]);
  const { myCalendar } = useData(Mine, { from: sheet.from, days: sheet.days });
  const entries = (myCalendar?.entries ?? []).map(({ event, resource, ...entry }): Entry => ({
    ...entry,
    ...asReadIn(entry, event?.timeZone ?? resource?.branch.timeZone, sheet.zone),
    look: event ? "event" : "booking",
    href: event ? `/events/${event.id}` : resource ? `/book/${resource.id}` : undefined,
  }));
  return (
    <div className="stack">
      <Calendar
        label="My bookings and events"
        sheet={sheet}
        entries={entries}
        empty="You have nothing on in these days."
      />
      <OwnFeed hasFeed={myCalendar?.hasFeed ?? false} />
    </div>
  );
}

function OwnFeed({ hasFeed }: { hasFeed: boolean }): ReactNode {
  const [url, setUrl] = useState<string | null>();
  return (
    <div className="card attending">
      <p>
        {hasFeed
          ? "Your calendar has a private address. Whoever has that can see your bookings and events, and your children’s."
          : "Your own calendar program can show all of this, and keep up with it by itself."}
      </p>
      {hasFeed && url && <Feed label="Your address, which is shown only now" url={url} />}
      <div className="actions">
        <Action
          run={() => mutate(Create, {})}
          done={({ url }) => setUrl(url)}
          confirm={hasFeed ? "The address that you have now stops working." : undefined}
        >
          {hasFeed ? "Make a new address" : "Make a private address"}
        </Action>
        {hasFeed && (
          <Action
            run={() => mutate(Revoke, {})}
            confirm="Calendar programs that have the address get no more from it."
            done="The address no longer works."
          >
            End the address
          </Action>
        )}
      </div>
    </div>
  );
}
