import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Section } from "../../ui/page";

const Counts = graphql(`
  query FirstSteps {
    branches(first: 1) { nodes { id } }
    patronCategories(first: 1) { nodes { id } }
    works(first: 1) { nodes { id } }
    items(first: 1) { nodes { id } }
    patrons(first: 1) { nodes { id } }
  }
`);

/** Shown to a librarian until the library has all that a loan needs. */
export default function FirstSteps(): ReactNode {
  const data = useData(Counts, {});
  const steps = [
    { has: data.branches, href: "/staff/branches", label: "Add a branch" },
    { has: data.patronCategories, href: "/staff/rules", label: "Choose the loan rules" },
    { has: data.works, href: "/staff/add", label: "Add a title" },
    { has: data.items, href: "/staff/edit", label: "Add a copy of it" },
    { has: data.patrons, href: "/staff/patrons/new", label: "Register a patron" },
  ];
  if (steps.every(({ has }) => has?.nodes.length)) return null;
  return (
    <Section title="Before the first loan">
      <ol className="index">
        {steps.map(({ has, href, label }) => (
          <li key={href}>
            <Link href={href}>{label}</Link>
            {has?.nodes.length ? <span className="status good">Done</span> : <span className="status warn">To do</span>}
          </li>
        ))}
      </ol>
    </Section>
  );
}
