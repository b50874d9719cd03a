import type { ReactNode } from "react";
import { useParams } from "wouter";

import { refresh } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { useSession } from "../../api/session";
import type { CardFragment } from "../../generated/graphql";
import { addressOf, go, useAddress } from "../../shell/navigation";
import { Guard } from "../../shell/sign-in";
import { Joined } from "../../ui/lists";
import { Apart, Page, Section } from "../../ui/page";
import { Tabs } from "../../ui/tabs";
import { day } from "../../ui/words";
import { Bookings } from "./bookings";
import { Details, PasswordForm } from "./details";
import { Fines } from "./fines";
import { Holds } from "./holds";
import { Loans, PastLoans } from "./loans";
import { Notices } from "./notices";
import { PrintJobs } from "./print-jobs";
import { Requests } from "./requests";

graphql(`
  fragment Card on Patron {
    id name cardNumber expiryDate balance category { name } branch { name } blocks { message } notes { id audience text isAlert }
    loans(first: 1) { totalCount } holds(first: 1) { totalCount }
  }
`);
graphql(`
  fragment OwnCard on Patron {
    ...Card notices(first: 1, unreadOnly: true) { totalCount } printJobs(first: 1) { totalCount }
    bookings(first: 1) { totalCount } registrations(first: 1) { totalCount }
  }
`);
const Mine = graphql(`query MyAccount { patron { ...OwnCard children { ...OwnCard } } }`);

export function CardLine({ card }: { card: CardFragment }): ReactNode {
  return (
    <Joined
      parts={[
        `Card ${card.cardNumber}`,
        card.category.name,
        card.branch.name,
        card.expiryDate && `valid until ${day(card.expiryDate)}`,
      ]}
    />
  );
}

/** What is owed, whatever would refuse a loan, and the notes that the user may read. */
export function Blocks({ card }: { card: CardFragment }): ReactNode {
  const money = useMoney();
  const owed = Number(card.balance) > 0 && `${money(card.balance)} is owed on this card.`;
  const credit = Number(card.balance) < 0 && `This card is ${money(card.balance.slice(1))} in credit.`;
  const notes = card.notes.map(({ audience, text }) => (audience === "STAFF" ? `Note for staff: ${text}` : text));
  const lines = [...card.blocks.map(({ message }) => message), owed, credit, ...notes].filter((line) => line !== false);
  if (!lines.length) return null;
  return (
    <div className={`notice blocks ${card.blocks.length ? "bad" : "warn"}`}>
      {lines.map((line) => (
        <p key={line} className="as-typed">
          {line}
        </p>
      ))}
    </div>
  );
}

export default function Account(): ReactNode {
  return (
    <Guard>
      <OwnAccount />
    </Guard>
  );
}

function OwnAccount(): ReactNode {
  const { tab = "loans" } = useParams<{ tab?: string }>();
  const address = useAddress();
  const account = useSession()?.account;
  const { patron } = useData(Mine, {});
  if (!patron) {
    return (
      <Page title={account?.name ?? ""} kicker="My account" width="medium" lead="This account has no library card.">
        <Section title="Password">
          <PasswordForm />
        </Section>
      </Page>
    );
  }
  const card = patron.children.find(({ id }) => id === address.params.get("card")) ?? patron;
  const { id } = card;
  function forgetChild(): void {
    go("/account");
    void refresh();
  }
  const parts = [
    { name: "loans", label: "Loans", count: card.loans.totalCount, body: <Loans id={id} /> },
    { name: "holds", label: "Holds", count: card.holds.totalCount, body: <Holds id={id} /> },
    {
      name: "bookings",
      label: "Bookings and events",
      count: card.bookings.totalCount + card.registrations.totalCount,
      body: <Bookings id={id} isOwn={card === patron} />,
    },
    { name: "requests", label: "Requests", body: <Requests id={id} cardNumber={card.cardNumber} /> },
    { name: "printing", label: "Printing", count: card.printJobs.totalCount, body: <PrintJobs id={id} /> },
    { name: "fines", label: "Fines", body: <Fines id={id} /> },
    { name: "history", label: "History", body: <PastLoans id={id} /> },
    { name: "notices", label: "Notices", count: card.notices?.totalCount, body: <Notices id={id} isOwn /> },
    {
      name: "details",
      label: "Details and privacy",
      body: <Details id={id} isOwn={card === patron} onChildErased={forgetChild} />,
    },
  ];
  const family = [patron, ...patron.children].map((member) => ({
    href: address.with({ card: member === patron ? null : member.id }),
    label: member.name,
    isCurrent: member === card,
  }));
  return (
    <Page
      title={card.name}
      kicker={card === patron ? "My account" : "My child’s account"}
      lead={<CardLine card={card} />}
      actions={family.length > 1 && <Tabs look="chips" label="Cards in the family" tabs={family} />}
    >
      <Blocks card={card} />
      <Tabs
        label="Parts of the account"
        tabs={parts.map(({ name, label, count }) => ({
          href: addressOf(`/account/${name}`, { card: address.params.get("card") }),
          label,
          count: count || undefined,
          isCurrent: name === tab,
        }))}
      />
      <Apart>{(parts.find(({ name }) => name === tab) ?? parts[0])?.body}</Apart>
    </Page>
  );
}
