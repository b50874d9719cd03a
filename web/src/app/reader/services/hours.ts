import type { OpeningHours } from "../../generated/graphql";
import { inWords } from "../../ui/words";

const WEEK = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];

/** A line for each run of days with the same hours, such as `Monday to Friday, 09:00–18:00`. */
export function weekInWords(week: Pick<OpeningHours, "weekday" | "opens" | "closes">[]): string[] {
  const runs: { first: string; last: string; hours: string }[] = [];
  for (const day of WEEK) {
    const hours = week
      .filter(({ weekday }) => weekday === day)
      .map(({ opens, closes }) => `${opens.slice(0, 5)}–${closes.slice(0, 5).replace("00:00", "24:00")}`)
      .join(" and ");
    const run = runs.at(-1);
    if (run?.hours === hours) run.last = day;
    else runs.push({ first: day, last: day, hours });
  }
  return runs
    .filter(({ hours }) => hours)
    .map(({ first, last, hours }) => `${inWords(first)}${first === last ? "" : ` to ${inWords(last)}`}, ${hours}`);
}
