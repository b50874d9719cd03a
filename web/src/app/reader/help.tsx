import type { ReactNode } from "react";
import { Redirect, useParams } from "wouter";

import clerk from "../../../../docs/manuals/clerk.md";
import librarian from "../../../../docs/manuals/librarian.md";
import reader from "../../../../docs/manuals/reader.md";
import { Missing, Page } from "../ui/page";
import { Tabs } from "../ui/tabs";

const MANUALS = [
  { name: "reader", label: "For readers", html: reader },
  { name: "clerk", label: "For clerks", html: clerk },
  { name: "librarian", label: "For the librarian", html: librarian },
];

export default function Help(): ReactNode {
  const { manual } = useParams<{ manual?: string }>();
  if (!manual) return <Redirect to="/help/reader" replace />;
  const html = MANUALS.find(({ name }) => name === manual)?.html;
  const [, title, body] = /^<h1>(.*?)<\/h1>(.*)$/s.exec(html ?? "") ?? [];
  if (!title || !body) return <Missing />;
  return (
    <Page title={title} kicker="Help" width="medium">
      <Tabs
        label="Manuals"
        tabs={MANUALS.map(({ name, label }) => ({ href: `/help/${name}`, label, isCurrent: name === manual }))}
      />
      {/* The manuals are part of the build. Nothing that a user wrote is in them. */}
      <div className="prose" dangerouslySetInnerHTML={{ __html: body }} />
    </Page>
  );
}
