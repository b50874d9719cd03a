// Fields that bookings and events share.

import type { ReactNode } from "react";

import { Day } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { dayOf, momentAt, type Span, timeOf } from "../../ui/clock";

/** Days and times on a branch's clock. The times have the names of the moments, whose refusals they show. */
export interface When {
  firstDay: string;
  /** Null if it is the first. */
  lastDay: string | null;
  startsAt: string;
  endsAt: string;
}

export function whenOf({ startsAt, endsAt }: Span, zone?: string): When {
  const [firstDay, lastDay] = [dayOf(startsAt, zone), dayOf(endsAt, zone)];
  return {
    firstDay,
    lastDay: lastDay === firstDay ? null : lastDay,
    startsAt: timeOf(startsAt, zone),
    endsAt: timeOf(endsAt, zone),
  };
}

export const spanOf = ({ firstDay, lastDay, startsAt, endsAt }: When, zone?: string): Span => ({
  startsAt: momentAt(firstDay, startsAt, zone),
  endsAt: momentAt(lastDay ?? firstDay, endsAt, zone),
});

export function WhenFields({ isAllDay }: { isAllDay?: boolean }): ReactNode {
  return (
    <Row>
      <Day name="firstDay" label="Day" required />
      {!isAllDay && <Text name="startsAt" label="From" type="time" required />}
      {!isAllDay && <Text name="endsAt" label="To" type="time" required />}
      <Day name="lastDay" label="Last day" hint="If it lasts several." />
    </Row>
  );
}
