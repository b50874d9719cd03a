import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Paragraphs, Text } from "../../forms/fields";
import { Form, withoutBlanks } from "../../forms/form";
import type { ReaderEventPageQuery } from "../../generated/graphql";
import { closeTo, useAddress } from "../../shell/navigation";
import { hasPassed, spanInWords } from "../../ui/clock";
import { Dialog } from "../../ui/dialog";
import { Facts } from "../../ui/lists";
import { Apart, Missing, Page, Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count } from "../../ui/words";
import { ForWhom, SignedIn, useOwnCard } from "../borrower";
import { StockLine } from "../stock";
import { Cover, WorkLine } from "../works";
import { agesOf, ComingUp, placeOf, Seats } from "./agenda";
import { CancelRegistration, RegistrationStanding } from "./registration";

const One = graphql(`
  query ReaderEventPage($id: ID!) {
    event(id: $id) {
      ...ReaderEvent description organizerName seats waitingCount allowsGuests seriesId reason
      works { ...WorkBrief availability { ...Stock } }
      myRegistrations { ...OwnRegistration patron { cardNumber } }
    }
  }
`);
const Register = graphql(`
  mutation ReaderEventRegister($input: EventRegisterInput!) { eventRegister(input: $input) { registration { status position } errors { ...Refusal } } }
`);

type Event = NonNullable<ReaderEventPageQuery["event"]>;

export default function EventPage(): ReactNode {
  const { event } = useData(One, { id: useParams<{ id: string }>().id });
  if (!event) return <Missing />;
  const { id, title, description, works, seriesId } = event;
  return (
    <Page
      title={title}
      kicker={<Link href="/events">Events</Link>}
      lead={spanInWords(event, event.timeZone)}
      width="medium"
    >
      <div className="stack">
        {event.cancelledAt && (
          <p className="notice bad">
            <span>
              This event is cancelled. <bdi>{event.reason}</bdi>
            </span>
          </p>
        )}
        {description && (
          <p className="prose as-typed" dir="auto">
            {description}
          </p>
        )}
        <Facts
          facts={[
            ["Where", placeOf(event) || "At every branch"],
            ["For", agesOf(event)],
            ["With", event.organizerName],
            ["Seats", event.seats],
          ]}
        />
        {event.kind === "ORGANIZED" && !event.cancelledAt && <Attending event={event} />}
      </div>
      {works.length > 0 && (
        <Section title="To read for it">
          <ul className="work-list">
            {works.map((work) => (
              <li key={work.id}>
                <Cover work={work} size="small" />
                <WorkLine work={work}>
                  <StockLine stock={work.availability} />
                </WorkLine>
              </li>
            ))}
          </ul>
        </Section>
      )}
      {seriesId && (
        <Apart>
          <ComingUp title="Other dates" first={5} seriesId={seriesId} exceptId={id} />
        </Apart>
      )}
    </Page>
  );
}

function Attending({ event }: { event: Event }): ReactNode {
  const address = useAddress();
  const registrations = event.myRegistrations ?? [];
  const isClosed = hasPassed(event.startsAt);
  const label = event.seatsLeft === 0 ? "Wait in line" : "Register";
  const close = (): void => closeTo(address.with({ register: null }));
  return (
    <div className="card attending" role="group" aria-label="Registration">
      {registrations.map((registration) => (
        <div className="actions" key={registration.id}>
          <bdi className="title">{registration.name}</bdi>
          <RegistrationStanding registration={registration} />
          {!isClosed && <CancelRegistration registration={registration} title={event.title} />}
        </div>
      ))}
      {isClosed ? (
        <p>{hasPassed(event.endsAt) ? "This event is over." : "It has begun. Ask at the door for a seat."}</p>
      ) : (
        <div className="actions">
          <Link className={`button ${registrations.length ? "" : "primary"}`} href={address.with({ register: "yes" })}>
            {registrations.length ? "Register someone else" : label}
          </Link>
          <Seats event={event} />
          {event.waitingCount > 0 && (
            <span className="muted">{count(event.waitingCount, "person waits", "people wait")}</span>
          )}
        </div>
      )}
      {!isClosed && event.allowsGuests && <p className="muted">With no card, ask at the desk to be registered.</p>}
      {address.params.has("register") && (
        <Dialog title={label} onClose={close}>
          <SignedIn>
            <Registering event={event} label={label} close={close} />
          </SignedIn>
        </Dialog>
      )}
    </div>
  );
}

function Registering({ event, label, close }: { event: Event; label: string; close: () => void }): ReactNode {
  const card = useOwnCard();
  const isAtDesk = useRole("CLERK");
  const registered = event.myRegistrations?.map(({ patron }) => patron?.cardNumber) ?? [];
  const family = card ? (typeof event.maxAge === "number" ? [...card.children, card] : [card, ...card.children]) : [];
  const next = family.find(({ cardNumber }) => !registered.includes(cardNumber));
  if (card && !next && !isAtDesk) return <p>Everyone on your card is registered. Others sign in with their own.</p>;
  return (
    <Form
      label={label}
      initial={{ cardNumber: next?.cardNumber ?? "", guardianCardNumber: "", note: "" }}
      submit={(values) => mutate(Register, { input: { eventId: event.id, ...withoutBlanks(values) } })}
      onDone={({ registration }) => {
        close();
        if (registration?.position)
          toast(`Number ${registration.position} in line. A notice comes if a seat falls free.`);
        else
          toast(
            registration?.status === "IN_REVIEW" ? "A seat is kept. The organizer will confirm it." : "Registered.",
          );
      }}
    >
      {({ cardNumber }) => (
        <>
          <div>
            <p className="title" dir="auto">
              {event.title}
            </p>
            <p className="muted">{spanInWords(event, event.timeZone)}</p>
          </div>
          {event.seatsLeft === 0 && (
            <p className="notice">It is full. When a seat falls free, it goes to the first in line.</p>
          )}
          <ForWhom card={card} />
          {isAtDesk && <Text name="guardianCardNumber" label="Guardian’s card number" hint="Only for a child." />}
          {card?.children.some((child) => child.cardNumber === cardNumber) && (
            <p className="muted">You register them as their guardian, and the organizer confirms it.</p>
          )}
          <Paragraphs name="note" label="Anything the organizer should know" rows={2} />
        </>
      )}
    </Form>
  );
}
