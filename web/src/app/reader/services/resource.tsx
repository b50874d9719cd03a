import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { useSession } from "../../api/session";
import { Menu } from "../../forms/menus";
import { addressOf, closeTo, go, useAddress } from "../../shell/navigation";
import { Calendar, type Entry, useSheet } from "../../ui/calendar";
import { addMinutes, lengthInWords } from "../../ui/clock";
import { Dialog } from "../../ui/dialog";
import { Facts, Joined } from "../../ui/lists";
import { Missing, Page, Section } from "../../ui/page";
import { count } from "../../ui/words";
import { SignedIn } from "../borrower";
import { numberIn } from "../search/criteria";
import { DAY, featuresOf, KINDS, lengthsInWords, lengthsOf, type Resource, usualLength } from "./bookable";
import { BookingForm } from "./booking-form";
import { weekInWords } from "./hours";

const One = graphql(`
  query ReaderResourcePage($id: ID!) {
    resource(id: $id) {
      ...ReaderResource
      rules { hours { weekday opens closes } }
      branch { openingHours { weekday opens closes } }
    }
  }
`);
const Free = graphql(`
  query ReaderFreeSlots($id: ID!, $from: Date!, $days: Int!, $minutes: Int!) {
    resource(id: $id) {
      freeSlots(from: $from, days: $days, minutes: $minutes) { startsAt endsAt displaces }
      branch { calendar(from: $from, days: 7, withBookings: false) { entries { kind title startsAt endsAt isAllDay } } }
    }
  }
`);
const Own = graphql(`
  query MyWeek($from: Date!) { myCalendar(from: $from, days: 7) { entries { startsAt endsAt isTentative resource { id } } } }
`);

export default function ResourcePage(): ReactNode {
  const { resource } = useData(One, { id: useParams<{ id: string }>().id });
  if (!resource) return <Missing />;
  const { name, kind, description, rules, branch } = resource;
  const list = (
    <Link href={addressOf("/book", { kind: kind.toLowerCase() })}>{KINDS.find((it) => it.kind === kind)?.title}</Link>
  );
  return (
    <Page title={name} kicker={list} lead={<Joined parts={featuresOf(resource)} />}>
      <div className="with-aside">
        <div className="stack">
          {description && (
            <p className="prose as-typed" dir="auto">
              {description}
            </p>
          )}
          {resource.isOffered ? (
            <FreeTimes resource={resource} />
          ) : (
            <p className="notice">It is booked only for the library’s events.</p>
          )}
        </div>
        <Section title="The rules">
          <Facts
            facts={[
              ["Hours", weekInWords(rules.hours ?? branch.openingHours ?? [])],
              ["Length", lengthsInWords(rules)],
              [
                "How early",
                [
                  `Up to ${count(rules.daysAhead, "day")} ahead`,
                  rules.studentDaysAhead ? `${count(rules.studentDaysAhead, "day")} for students` : null,
                ],
              ],
              ["How late", rules.noticeMinutes > 0 && `At least ${lengthInWords(rules.noticeMinutes)} before`],
              ["Between bookings", rules.gapMinutes > 0 && lengthInWords(rules.gapMinutes)],
              ["On one card", rules.maxPerPatron && `${count(rules.maxPerPatron, "booking")} at a time`],
              ["Approval", rules.needsApproval && "Staff approve each booking. The time is kept for you meanwhile."],
              ["Priority", typeof rules.protectedMinutes === "number" && <Priority minutes={rules.protectedMinutes} />],
            ]}
          />
        </Section>
      </div>
    </Page>
  );
}

function Priority({ minutes }: { minutes: number }): ReactNode {
  return (
    <>
      A student or a library event can take a booking’s place until {minutes ? `${lengthInWords(minutes)} before ` : ""}
      it starts. If you study, <Link href="/account/details">add your school</Link>.
    </>
  );
}

/** The address has the length in minutes, and `at`, the start that was chosen. */
function FreeTimes({ resource }: { resource: Resource }): ReactNode {
  const { id, name, rules, branch } = resource;
  const address = useAddress();
  const sheet = useSheet(branch.timeZone, ["week"]);
  const given = numberIn(address.params, "minutes") ?? 0;
  const minutes = given >= rules.minMinutes && given <= rules.maxMinutes ? given : usualLength(rules);
  // A slot that starts on the last day may end after it.
  const found = useData(Free, { id, from: sheet.from, days: sheet.days + Math.ceil(minutes / DAY), minutes }).resource;
  const own = useAside(Own, useSession() && { from: sheet.from })?.myCalendar?.entries ?? [];
  const slots = found?.freeSlots ?? [];
  const entries: Entry[] = [
    ...(found?.branch.calendar.entries ?? [])
      .filter(({ kind }) => kind === "CLOSURE")
      .map((closure): Entry => ({ ...closure, look: "closure" })),
    ...own
      .filter((entry) => entry.resource?.id === id)
      .map((entry): Entry => ({ ...entry, title: "Yours", look: "booking", href: "/account/bookings" })),
    ...slots.map((slot): Entry => ({
      ...slot,
      isChoice: true,
      title: slot.displaces ? "by request" : "free",
      look: slot.displaces ? "contested" : "free",
      href: address.with({ at: new Date(slot.startsAt).toISOString() }),
    })),
  ];
  const at = Date.parse(address.params.get("at") ?? "");
  const startsAt = at > 0 && new Date(at).toISOString();
  const close = (): void => closeTo(address.with({ at: null }));
  return (
    <>
      <div className="toolbar bare">
        <Menu
          label="For how long"
          options={lengthsOf(rules, minutes)}
          value={String(minutes)}
          onChange={(minutes) => minutes && go(address.with({ minutes }))}
        />
        <p className="muted">
          Choose when to start. Times are on the clock at <bdi>{branch.name}</bdi>.
        </p>
      </div>
      <Calendar
        label="Free times"
        sheet={sheet}
        entries={entries}
        empty="Nothing is free for so long in these days. Try another week, or a shorter time."
      />
      {slots.some(({ displaces }) => displaces) && (
        <p className="muted">
          A time in a dashed frame is booked by someone else. As a student you can ask for it, and staff decide.
        </p>
      )}
      {startsAt && (
        <Dialog title={`Book ${name}`} onClose={close}>
          <SignedIn>
            <BookingForm
              resource={resource}
              span={{ startsAt, endsAt: addMinutes(startsAt, minutes) }}
              displaces={slots.some((slot) => slot.displaces && Date.parse(slot.startsAt) === at)}
            />
          </SignedIn>
        </Dialog>
      )}
    </>
  );
}
