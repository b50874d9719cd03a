import type { OpeningHours, Weekday } from "../../generated/graphql";

const WEEK = {
  MON: "Monday",
  TUE: "Tuesday",
  WED: "Wednesday",
  THU: "Thursday",
  FRI: "Friday",
  SAT: "Saturday",
  SUN: "Sunday",
} satisfies Record<Weekday, string>;

/** A line for each run of days with the same hours, such as `Monday to Friday, 09:00–18:00`. */
export function weekInWords(week: Pick<OpeningHours, "weekday" | "opens" | "closes">[]): string[] {
  const runs: { first: string; last: string; hours: string }[] = [];
  for (const [code, day] of Object.entries(WEEK)) {
    const hours = week
      .filter(({ weekday }) => weekday === code)
      .map(({ opens, closes }) => `${opens.slice(0, 5)}–${closes.slice(0, 5).replace("00:00", "24:00")}`)
      .join(" and ");
    const run = runs.at(-1);
    if (run?.hours === hours) run.last = day;
    else runs.push({ first: day, last: day, hours });
  }
  return runs
    .filter(({ hours }) => hours)
    .map(({ first, last, hours }) => `${first}${first === last ? "" : ` to ${last}`}, ${hours}`);
}
