import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../api/graphql";
import { useData } from "../api/hooks";
import { useRole } from "../api/session";
import { Section } from "../ui/page";

const Counts = graphql(`
  query WaitingForStaff($worksDesk: Boolean!, $isLibrarian: Boolean!) {
    registrationsToReview(first: 1) { totalCount }
    bookings(status: REQUESTED, first: 1) @include(if: $worksDesk) { totalCount }
    interloans(side: LENDER, status: REQUESTED, first: 1) @include(if: $worksDesk) { totalCount }
    claimedLoans(first: 1) @include(if: $worksDesk) { totalCount }
    printJobs(status: IN_REVIEW, first: 1) @include(if: $isLibrarian) { totalCount }
    cardApplications(first: 1) @include(if: $isLibrarian) { totalCount }
    formAnswers(first: 1) @include(if: $isLibrarian) { totalCount }
    unconfirmedEnrollments(first: 1) @include(if: $isLibrarian) { totalCount }
    purchaseRequests(first: 1) @include(if: $isLibrarian) { totalCount }
    mailProblems(first: 1) @include(if: $isLibrarian) { totalCount }
    lateIssues(first: 1) @include(if: $isLibrarian) { totalCount }
  }
`);

/** The queues that are not empty, of those that the account may work on. */
export default function Waiting(): ReactNode {
  const data = useData(Counts, { worksDesk: useRole("CLERK"), isLibrarian: useRole("LIBRARIAN") });
  const queues = [
    { list: data.bookings, path: "bookings", label: "Bookings to approve" },
    { list: data.interloans, path: "interloans/lending", label: "Copies to ship to partners" },
    { list: data.claimedLoans, path: "claims", label: "Copies claimed as returned" },
    { list: data.registrationsToReview, path: "events/minors", label: "Minors to review for events" },
    { list: data.printJobs, path: "printing/objects", label: "3D jobs to review" },
    { list: data.cardApplications, path: "applications/cards", label: "Applications for a card" },
    { list: data.formAnswers, path: "applications/answers", label: "Answers to forms" },
    { list: data.unconfirmedEnrollments, path: "applications/students", label: "Students to confirm" },
    { list: data.purchaseRequests, path: "acquisitions/requests", label: "Requests to buy a title" },
    { list: data.mailProblems, path: "mail", label: "Mail that could not be sent" },
    { list: data.lateIssues, path: "journals", label: "Late issues of journals" },
  ].filter(({ list }) => list?.totalCount);
  if (!queues.length) return null;
  return (
    <Section title="Waiting for you">
      <ul className="index in-columns">
        {queues.map(({ list, path, label }) => (
          <li key={path}>
            <Link href={`/staff/${path}`}>{label}</Link> <strong>{list?.totalCount.toLocaleString("en")}</strong>
          </li>
        ))}
      </ul>
    </Section>
  );
}
