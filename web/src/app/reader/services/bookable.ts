// A resource and its rules, in a reader's words.

import { graphql } from "../../api/graphql";
import type { Option } from "../../forms/fields";
import type { ReaderResourceFragment, ResourceKind } from "../../generated/graphql";
import { lengthInWords } from "../../ui/clock";
import { count } from "../../ui/words";

graphql(`
  fragment ReaderResource on Resource {
    id name kind description isOffered
    branch { id name timeZone } room { seats } equipment { model operatingSystem }
    rules {
      minMinutes maxMinutes stepMinutes gapMinutes noticeMinutes daysAhead studentDaysAhead needsApproval maxPerPatron protectedMinutes
    }
  }
`);

export type Resource = ReaderResourceFragment;
type Rules = Resource["rules"];

export const KINDS: { kind: ResourceKind; label: string; title: string }[] = [
  { kind: "ROOM", label: "Rooms", title: "Book a room" },
  { kind: "EQUIPMENT", label: "Equipment", title: "Book equipment" },
  { kind: "APPOINTMENT", label: "Librarians", title: "Meet a librarian" },
];

export const featuresOf = ({ branch, room, equipment }: Resource): (string | null | undefined)[] => [
  branch.name,
  room?.seats ? count(room.seats, "seat") : null,
  equipment?.model,
  equipment?.operatingSystem,
];

export const lengthsInWords = ({ minMinutes, maxMinutes }: Rules): string =>
  [...new Set([minMinutes, maxMinutes])].map(lengthInWords).join(" to ");

const HOUR = 60;
export const DAY = 24 * HOUR;

/** The length that most people want, as far as the rules allow. */
export const usualLength = ({ minMinutes, maxMinutes }: Rules): number =>
  Math.min(Math.max(HOUR, minMinutes), maxMinutes);

/** The lengths to choose from, in minutes: by the resource's step at first, then by hours, then by days. */
export function lengthsOf({ minMinutes, maxMinutes, stepMinutes }: Rules, chosen: number): Option[] {
  const lengths = new Set([minMinutes, maxMinutes, chosen]);
  for (const [step, most] of [
    [stepMinutes, 4 * HOUR],
    [HOUR, 12 * HOUR],
    [DAY, maxMinutes],
  ] as const) {
    for (let length = step; length <= Math.min(most, maxMinutes); length += step)
      if (length > minMinutes) lengths.add(length);
  }
  return [...lengths]
    .sort((one, other) => one - other)
    .map((length) => ({ id: String(length), label: lengthInWords(length) }));
}
