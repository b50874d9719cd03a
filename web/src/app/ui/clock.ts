// Days are `2027-01-31`, times of day are `14:30`, and moments are ISO 8601. A zone is a branch's, or else the device's.

const DAY_MS = 24 * 60 * 60 * 1000;
export const MINUTE_MS = 60 * 1000;

export interface Span {
  startsAt: string;
  endsAt: string;
}

const clocks = new Map<string | undefined, Intl.DateTimeFormat>();

/** What the zone's clocks show, as `2027-01-31 14:30`. */
function reading(moment: string | number, timeZone?: string): string {
  const clock =
    clocks.get(timeZone) ?? new Intl.DateTimeFormat("sv", { dateStyle: "short", timeStyle: "short", timeZone });
  clocks.set(timeZone, clock);
  return clock.format(new Date(moment));
}

export const dayOf = (moment: string | number, zone?: string): string => reading(moment, zone).slice(0, -6);

export const timeOf = (moment: string | number, zone?: string): string => reading(moment, zone).slice(-5);

export const today = (zone?: string): string => dayOf(Date.now(), zone);

/** The last day that a span touches. One that ends at midnight does not touch the next. */
export const lastDayOf = ({ endsAt }: Span, zone?: string): string => dayOf(Date.parse(endsAt) - 1, zone);

/** The moment when the zone's clocks show this. Of a time that they show twice it is the first, and a skipped one moves on. */
export function momentAt(day: string, time: string, zone?: string): string {
  const shown = (moment: number): number => Date.parse(`${reading(moment, zone).replace(" ", "T")}Z`);
  const wanted = Date.parse(`${day}T${time.slice(0, 5)}Z`);
  const withOffsetAt = (moment: number): number => wanted - (shown(moment) - moment);
  const [before, after] = [withOffsetAt(wanted - DAY_MS), withOffsetAt(wanted + DAY_MS)];
  return new Date(shown(before) !== wanted && shown(after) === wanted ? after : before).toISOString();
}

/** A span that reads the same on another zone's clock, for a calendar of several branches. */
export function asReadIn(span: Span, own: string | undefined, zone: string | undefined): Span {
  const moved = (moment: string): string =>
    own === zone ? moment : momentAt(dayOf(moment, own), timeOf(moment, own), zone);
  return { startsAt: moved(span.startsAt), endsAt: moved(span.endsAt) };
}

export const hasPassed = (moment: string): boolean => Date.parse(moment) <= Date.now();

export const addDays = (day: string, days: number): string =>
  new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);

export const addMinutes = (moment: string, minutes: number): string =>
  new Date(Date.parse(moment) + minutes * MINUTE_MS).toISOString();

export const minutesOf = ({ startsAt, endsAt }: Span): number =>
  (Date.parse(endsAt) - Date.parse(startsAt)) / MINUTE_MS;

export const isDay = (text: string | null | undefined): text is string =>
  /^[12]\d{3}-\d\d-\d\d$/.test(text ?? "") && !Number.isNaN(Date.parse(text ?? "")) && addDays(text ?? "", 0) === text;

export const dayInWords = (day: string, parts: Intl.DateTimeFormatOptions): string =>
  new Date(day).toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" });

/** `Sun 31 Jan 2027`. */
export const weekdayAndDay = (day: string): string =>
  `${dayInWords(day, { weekday: "short" })} ${dayInWords(day, { dateStyle: "medium" })}`;

/** `Sun 31 Jan 2027, 14:30`. */
export const momentInWords = (moment: string, zone?: string): string =>
  `${weekdayAndDay(dayOf(moment, zone))}, ${timeOf(moment, zone)}`;

/** `Sun 31 Jan 2027, 14:30–16:00`, with both days if there are several. */
export function spanInWords(span: Span & { isAllDay?: boolean }, zone?: string): string {
  const [first, last] = [dayOf(span.startsAt, zone), lastDayOf(span, zone)];
  if (span.isAllDay) return first === last ? weekdayAndDay(first) : `${weekdayAndDay(first)} to ${weekdayAndDay(last)}`;
  const start = momentInWords(span.startsAt, zone);
  return first === last ? `${start}–${timeOf(span.endsAt, zone)}` : `${start} to ${momentInWords(span.endsAt, zone)}`;
}

/** 90 is `1 hour 30 minutes`. */
export function lengthInWords(minutes: number): string {
  const parts = { day: Math.floor(minutes / 1440), hour: Math.floor(minutes / 60) % 24, minute: minutes % 60 };
  return Object.entries(parts)
    .filter(([unit, number]) => number || (!minutes && unit === "minute"))
    .map(([unit, number]) => `${number} ${unit}${number === 1 ? "" : "s"}`)
    .join(" ");
}

/** The moment of a time on a day, or with no time the day's last second. */
export const deadlineAt = (day: string, time: string, zone?: string): string =>
  time ? momentAt(day, time, zone) : addMinutes(momentAt(addDays(day, 1), "00:00", zone), -1 / 60);
