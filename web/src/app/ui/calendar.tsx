import type { KeyboardEvent, ReactNode } from "react";
import { Link } from "wouter";

import { useAddress } from "../shell/navigation";
import { addDays, dayInWords, dayOf, isDay, lastDayOf, type Span, timeOf, today } from "./clock";
import { Empty } from "./page";
import { Tabs } from "./tabs";

type View = "week" | "month";

/** The days that a calendar shows. `from` and `days` are the arguments of the API's calendars. */
export interface Sheet {
  view: View;
  views: View[];
  /** The day that the address names, or else today. */
  date: string;
  from: string;
  days: number;
  zone?: string;
}

const sinceMonday = (day: string): number => (new Date(day).getUTCDay() + 6) % 7;
const firstOfMonth = (day: string): string => `${day.slice(0, 8)}01`;
const nextMonth = (day: string): string => firstOfMonth(addDays(firstOfMonth(day), 31));

/** Reads the parameters `view` and `date`. The first of the views is the usual one. A week starts on its date. */
export function useSheet(zone?: string, views: View[] = ["week", "month"]): Sheet {
  const { params } = useAddress();
  const given = params.get("date");
  const date = isDay(given) ? given : today(zone);
  const view = views.find((view) => view === params.get("view")) ?? views[0] ?? "week";
  if (view === "week") return { view, views, date, zone, from: date, days: 7 };
  const first = firstOfMonth(date);
  const length = Number(addDays(nextMonth(date), -1).slice(8));
  const days = Math.ceil((sinceMonday(first) + length) / 7) * 7;
  return { view, views, date, zone, from: addDays(first, -sinceMonday(first)), days };
}

export interface Entry extends Span {
  title: string;
  detail?: string | null;
  isAllDay?: boolean;
  /** One of many times to choose from. It shows only its start, and its title is for screen readers. */
  isChoice?: boolean;
  look?: "event" | "booking" | "closure" | "free" | "contested";
  isTentative?: boolean;
  isCancelled?: boolean;
  /** It is a link with `href`, a button with `onPress`, and otherwise text. */
  href?: string;
  onPress?: () => void;
}

interface CalendarProps {
  label: string;
  sheet: Sheet;
  entries: Entry[];
  empty?: string;
  /** What else a day offers, under its entries. */
  inDay?: (day: string) => ReactNode;
}

/** A week or a month. The arrow keys move among its entries. On a phone it is a list of the days that have any. */
export function Calendar({
  label,
  sheet,
  entries,
  empty = "Nothing is on in these days.",
  inDay,
}: CalendarProps): ReactNode {
  const { view, zone } = sheet;
  const placed = entries
    .map((entry) => ({
      entry,
      first: dayOf(entry.startsAt, zone),
      last: entry.isChoice ? dayOf(entry.startsAt, zone) : lastDayOf(entry, zone),
    }))
    .sort((one, other) => Date.parse(one.entry.startsAt) - Date.parse(other.entry.startsAt));
  const now = today(zone);
  return (
    <div className={`calendar ${view}`} role="group" aria-label={label}>
      <Turner sheet={sheet} />
      <ol className="days" onKeyDown={moveByArrows}>
        {Array.from({ length: sheet.days }, (_, at) => addDays(sheet.from, at)).map((day) => {
          const own = placed.filter(({ first, last }) => first <= day && day <= last);
          const more = inDay?.(day);
          return (
            <li
              key={day}
              data-bare={(!own.length && !more) || undefined}
              data-outside={(view === "month" && firstOfMonth(day) !== firstOfMonth(sheet.date)) || undefined}
              aria-current={day === now ? "date" : undefined}
            >
              <time className="day-name" dateTime={day}>
                <span>{dayInWords(day, { weekday: "short" })}</span> <b>{Number(day.slice(8))}</b>{" "}
                <span className="month-name">{dayInWords(day, { month: "short" })}</span>
              </time>
              <div className="entries">
                {own.map(({ entry, first, last }, at) => (
                  <Tile key={at} entry={entry} day={day} hours={hoursOf(entry, first === day, last === day, zone)} />
                ))}
                {more}
              </div>
            </li>
          );
        })}
      </ol>
      {!entries.length && <Empty>{empty}</Empty>}
    </div>
  );
}

function Turner({ sheet: { view, views, date, from } }: { sheet: Sheet }): ReactNode {
  const address = useAddress();
  const isWeek = view === "week";
  const earlier = isWeek ? addDays(date, -7) : firstOfMonth(addDays(firstOfMonth(date), -1));
  const later = isWeek ? addDays(date, 7) : nextMonth(date);
  const title = isWeek
    ? new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "UTC" }).formatRange(
        new Date(from),
        new Date(addDays(from, 6)),
      )
    : dayInWords(date, { month: "long", year: "numeric" });
  return (
    <div className="turner">
      <p className="title" aria-live="polite">
        {title}
      </p>
      <div className="actions">
        <Link className="button small" href={address.with({ date: earlier })} aria-label={`Previous ${view}`}>
          ‹
        </Link>
        <Link className="button small" href={address.with({ date: null })}>
          Today
        </Link>
        <Link className="button small" href={address.with({ date: later })} aria-label={`Next ${view}`}>
          ›
        </Link>
      </div>
      {views.length > 1 && (
        <Tabs
          label="Days shown"
          look="chips"
          tabs={views.map((other) => ({
            href: address.with({ view: other }),
            label: other === "week" ? "Week" : "Month",
            isCurrent: other === view,
          }))}
        />
      )}
    </div>
  );
}

/** The part of an entry that falls on one day. */
function hoursOf(entry: Entry, isFirst: boolean, isLast: boolean, zone?: string): string {
  const [start, end] = [timeOf(entry.startsAt, zone), timeOf(entry.endsAt, zone)];
  if (entry.isChoice) return start;
  if (entry.isAllDay || (!isFirst && !isLast)) return "";
  if (isFirst && isLast) return `${start}–${end}`;
  return isFirst ? `From ${start}` : `Until ${end}`;
}

function Tile({ entry, day, hours }: { entry: Entry; day: string; hours: string }): ReactNode {
  const { title, detail, look = "event", isChoice, isTentative, isCancelled, href, onPress } = entry;
  const className = `entry ${look} ${isChoice ? "choice" : ""} ${isTentative ? "tentative" : ""} ${isCancelled ? "cancelled" : ""}`;
  const notes = [isCancelled && "Cancelled", isTentative && "Not yet confirmed", detail].filter(Boolean);
  const content = (
    <>
      {(href ?? onPress) && <span className="unseen">{dayInWords(day, { dateStyle: "full" })} </span>}
      {hours && <span className="hours">{hours} </span>}
      <bdi className={isChoice ? "unseen" : "what"}>{title}</bdi>{" "}
      {notes.length > 0 && <bdi className="detail">{notes.join(" · ")}</bdi>}
    </>
  );
  if (href)
    return (
      <Link className={className} href={href}>
        {content}
      </Link>
    );
  if (onPress)
    return (
      <button type="button" className={className} onClick={onPress}>
        {content}
      </button>
    );
  return <div className={className}>{content}</div>;
}

/** Up and down go through the entries. Left and right go to the nearest day that has any. */
function moveByArrows(event: KeyboardEvent<HTMLElement>): void {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const days = [...event.currentTarget.children]
    .map((day) => [...day.querySelectorAll<HTMLElement>("a, button")].filter((stop) => stop.checkVisibility()))
    .filter((stops) => stops.length);
  const [all, here] = [days.flat(), event.target as HTMLElement];
  const day = days.findIndex((stops) => stops.includes(here));
  if (day < 0) return;
  const beside = (stops: HTMLElement[] = []): HTMLElement | undefined =>
    stops[days[day]?.indexOf(here) ?? 0] ?? stops.at(-1);
  const targets: Record<string, HTMLElement | undefined> = {
    ArrowUp: all[all.indexOf(here) - 1],
    ArrowDown: all[all.indexOf(here) + 1],
    ArrowLeft: beside(days[day - 1]),
    ArrowRight: beside(days[day + 1]),
    Home: all[0],
    End: all.at(-1),
  };
  if (!targets[event.key]) return;
  event.preventDefault();
  targets[event.key]?.focus();
}
