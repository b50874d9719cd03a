// Events as lists show them.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { ReaderEventFragment } from "../../generated/graphql";
import { dayInWords, spanInWords } from "../../ui/clock";
import { Joined, More } from "../../ui/lists";
import { Section } from "../../ui/page";
import { count } from "../../ui/words";

graphql(`
  fragment ReaderEvent on Event {
    id title kind startsAt endsAt isAllDay firstDay timeZone cancelledAt minAge maxAge seatsLeft
    room { name branch { name } } branches { name }
  }
`);
const Coming = graphql(`
  query ReaderComingEvents($first: Int!, $branchId: ID, $seriesId: ID, $age: Int, $after: String) {
    events(first: $first, branchId: $branchId, seriesId: $seriesId, age: $age, after: $after) { totalCount pageInfo { ...More } nodes { ...ReaderEvent } }
  }
`);

type Event = ReaderEventFragment;

export const placeOf = ({ room, branches }: Event): string =>
  room ? `${room.name}, ${room.branch.name}` : branches.map(({ name }) => name).join(", ");

export function agesOf({ minAge, maxAge }: Event): string | undefined {
  if (typeof maxAge === "number") return minAge ? `Ages ${minAge} to ${maxAge}` : `Up to age ${maxAge}`;
  return minAge ? `From age ${minAge}` : undefined;
}

export function Seats({ event: { cancelledAt, seatsLeft } }: { event: Event }): ReactNode {
  if (cancelledAt) return <span className="status bad">Cancelled</span>;
  if (typeof seatsLeft !== "number") return null;
  return (
    <span className={`status ${seatsLeft ? "good" : "warn"}`}>
      {seatsLeft ? `${count(seatsLeft, "seat")} left` : "Full, with a waiting line"}
    </span>
  );
}

interface ComingUpProps {
  title: string;
  first: number;
  branchId?: string | null;
  seriesId?: string;
  age?: number;
  /** The event whose page this is. */
  exceptId?: string;
  /** Where the rest are. Without it the list can grow. */
  actions?: ReactNode;
}

/** Nothing, if no event is to come. */
export function ComingUp({ title, actions, exceptId, ...filter }: ComingUpProps): ReactNode {
  const pages = usePages(Coming, filter, (data) => data.events);
  const events = pages.nodes.filter(({ id }) => id !== exceptId);
  if (!events.length) return null;
  return (
    <Section title={title} actions={actions}>
      <ul className="agenda">
        {events.map((event) => (
          <li key={event.id}>
            <span className="leaf" aria-hidden="true">
              <b>{Number(event.firstDay.slice(8))}</b> {dayInWords(event.firstDay, { month: "short" })}
            </span>
            <div className="work-line">
              <Link href={`/events/${event.id}`} className="title">
                <bdi>{event.title}</bdi>
              </Link>
              <p className="muted">{spanInWords(event, event.timeZone)}</p>
              <p className="muted">
                <Joined parts={[placeOf(event), agesOf(event)]} />
              </p>
              <Seats event={event} />
            </div>
          </li>
        ))}
      </ul>
      {!actions && <More pages={pages} />}
    </Section>
  );
}
