// Which works of a reading list the library has.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { request } from "../api/client";
import { graphql } from "../api/graphql";
import { Check, Paragraphs } from "../forms/fields";
import { Form } from "../forms/form";
import type { ReadingListQuery } from "../generated/graphql";
import { addressOf } from "../shell/navigation";
import { Page, Section } from "../ui/page";
import { count } from "../ui/words";
import { StockLine } from "./stock";
import { WorkLine } from "./works";

const Matches = graphql(`
  query ReadingList($text: String!, $entryPerLine: Boolean) {
    readingList(text: $text, entryPerLine: $entryPerLine) {
      text
      work { ...WorkBrief availability { ...Stock } }
      proposals { ...WorkBrief availability { ...Stock } }
    }
  }
`);

type Entry = ReadingListQuery["readingList"][number];

export default function ReadingList(): ReactNode {
  const [entries, setEntries] = useState<Entry[]>();
  return (
    <Page title="Check a reading list" width="medium" lead="See which works of a list we have, and where.">
      <Form
        label="Check the list"
        isKept
        initial={{ text: "", entryPerLine: false }}
        submit={async (values) => ({ ...(await request(Matches, values)), errors: [] })}
        onDone={({ readingList }) => setEntries(readingList)}
      >
        <Paragraphs name="text" label="The reading list" rows={8} required hint="Citations, DOIs or ISBNs." />
        <Check name="entryPerLine" label="Each line is one entry" />
      </Form>
      {entries && (
        <Section title="What we have">
          <p role="status">
            The catalog has {entries.filter(({ work }) => work).length} of {count(entries.length, "entry", "entries")}.
          </p>
          <ol className="references">
            {entries.map((entry, place) => (
              <li key={place}>
                <Found entry={entry} />
              </li>
            ))}
          </ol>
        </Section>
      )}
    </Page>
  );
}

function Found({ entry: { text, work, proposals } }: { entry: Entry }): ReactNode {
  const works = work ? [work] : proposals;
  return (
    <div className="stack">
      <p dir="auto">{text}</p>
      {works.map((found) => (
        <WorkLine key={found.id} work={found} note={!work && "may be meant"}>
          <StockLine stock={found.availability} />
        </WorkLine>
      ))}
      {!works.length && (
        <p className="muted">
          Not in the catalog · <Link href={addressOf("/suggest", { title: text })}>Ask us to buy it</Link>
        </p>
      )}
    </div>
  );
}
