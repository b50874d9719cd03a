import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../api/graphql";
import { useAside } from "../api/hooks";
import { recall, remember } from "../stored";
import { count, isSoon } from "../ui/words";

graphql(
  `fragment Pressing on Patron {
    loans(first: 100) { nodes { dueAt isOverdue } } holds(first: 100) { nodes { status } } bookings(first: 100) { nodes { status } }
  }`,
);
const Pressing = graphql(`query Reminders { patron { ...Pressing children { ...Pressing } } }`);

/** Kept with the drafts, so that it is forgotten at sign-out. */
const SEEN = "draft:reminders";

/** Greets someone who has signed in with what is overdue, due soon, ready or displaced, on their own card or a child's. */
export function Reminders(): ReactNode {
  const [isSeen, setSeen] = useState(() => recall<boolean>("sessionStorage", SEEN));
  const patron = useAside(Pressing, isSeen ? undefined : {})?.patron;
  const cards = patron ? [patron, ...patron.children] : [];
  const loans = cards.flatMap(({ loans }) => loans.nodes);
  const overdue = loans.filter(({ isOverdue }) => isOverdue).length;
  const soon = loans.filter(({ isOverdue, dueAt }) => !isOverdue && isSoon(dueAt)).length;
  const ready = cards.flatMap(({ holds }) => holds.nodes).filter(({ status }) => status === "READY").length;
  const displaced = cards
    .flatMap(({ bookings }) => bookings.nodes)
    .filter(({ status }) => status === "DISPLACED").length;
  const news = [
    overdue && `${count(overdue, "loan is", "loans are")} overdue.`,
    soon && `${count(soon, "loan is", "loans are")} due within a week.`,
    ready && `${count(ready, "hold is", "holds are")} ready to collect.`,
    displaced && `${count(displaced, "booking has", "bookings have")} had to give way.`,
  ].filter(Boolean);
  if (!news.length) return null;
  function dismiss(): void {
    remember("sessionStorage", SEEN, true);
    setSeen(true);
  }
  return (
    <aside className={`notice reminders ${overdue ? "bad" : "warn"}`} aria-label="Reminders">
      <span role="alert">
        {news.join(" ")}{" "}
        <Link href={overdue || soon ? "/account" : ready ? "/account/holds" : "/account/bookings"}>See my account</Link>
      </span>
      <button className="plain" onClick={dismiss}>
        Dismiss
      </button>
    </aside>
  );
}
