// Copying an edition's record from a partner library, in place of typing it.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { refresh, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Action } from "../../forms/action";
import type { CopyableFragment, DeskRecordCopyMutation } from "../../generated/graphql";
import { go } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Apart, Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count } from "../../ui/words";
import { FORMATS } from "../kit/codes";
import { usePartners } from "../kit/menus";
import { Detail } from "../kit/queues";

graphql(`
  fragment Copyable on PartnerRecord {
    key title contributors editionStatement publishers year extent formats isbns languages { label } instance { id }
  }
`);
const Find = graphql(`
  query CopyableRecords($partnerId: ID!, $isbn: String, $title: String, $author: String, $offset: Int, $first: Int) {
    partnerSearch(partnerIds: [$partnerId], isbn: $isbn, title: $title, author: $author, offset: $offset, first: $first) {
      totalCount unreadableCount problem { message } records { ...Copyable }
    }
  }
`);
const Copy = graphql(`
  mutation DeskRecordCopy($input: PartnerRecordCopyInput!) { partnerRecordCopy(input: $input) { instance { id } isNew warnings errors { ...Refusal } } }
`);

const PAGE = 10;

type Typed = Record<"identifier" | "title" | "author", string | null>;

interface Search {
  partnerId: string;
  isbn?: string | null;
  title?: string | null;
  author?: string | null;
}

/** Each partner is asked apart, so a slow one keeps nobody waiting. */
export function AtPartners({ identifier, title, author }: Typed): ReactNode {
  return usePartners("suppliesRecords").map(({ id: partnerId, label }) => {
    const byWords = (title ?? author) ? { partnerId, title, author } : undefined;
    return (
      <Section key={partnerId} title={`At ${label}`}>
        {identifier ? (
          <Records search={{ partnerId, isbn: identifier }} otherwise={byWords} />
        ) : (
          byWords && <Records search={byWords} />
        )}
      </Section>
    );
  });
}

function Records({
  search,
  otherwise,
  offset = 0,
}: {
  search: Search;
  otherwise?: Search;
  offset?: number;
}): ReactNode {
  const [answer] = useData(Find, { ...search, offset, first: PAGE }).partnerSearch;
  const [wantsMore, setWantsMore] = useState(false);
  const left = (answer?.totalCount ?? 0) - offset - PAGE;
  return (
    <div className="stack">
      {answer?.problem ? (
        <p className="notice warn">{answer.problem.message}</p>
      ) : (
        <Table
          label="Records"
          rows={answer?.records ?? []}
          empty={search.isbn ? "It has no record with this ISBN." : "It has no record with these words."}
          columns={[
            [
              "Title",
              ({ title, contributors }) => (
                <>
                  <bdi className="title">{title}</bdi>
                  <Detail parts={contributors.slice(0, 3)} />
                </>
              ),
            ],
            ["Edition", (record) => <Edition record={record} />],
            ["Actions", (record) => <Taking record={record} />, "buttons"],
          ]}
        />
      )}
      {answer?.unreadableCount ? (
        <p className="muted">{count(answer.unreadableCount, "record")} could not be read.</p>
      ) : null}
      {otherwise && answer?.totalCount === 0 && <Records search={otherwise} />}
      {left > 0 && !wantsMore && <button onClick={() => setWantsMore(true)}>Show more of the other {left}</button>}
      <Apart>{wantsMore && <Records search={search} offset={offset + PAGE} />}</Apart>
    </div>
  );
}

function Edition({ record }: { record: CopyableFragment }): ReactNode {
  const { editionStatement, publishers, year, extent, formats, languages, isbns } = record;
  const format = FORMATS.find(({ id }) => id === formats[0])?.label;
  return (
    <>
      <bdi>{[editionStatement, publishers[0], year].filter(Boolean).join(", ")}</bdi>
      <Detail parts={[format, languages[0]?.label, extent, isbns[0]]} />
    </>
  );
}

function openCopied({ instance, isNew, warnings }: DeskRecordCopyMutation["partnerRecordCopy"]): void {
  const news = isNew ? "The record is copied into the catalog." : "The record was copied before, and is up to date.";
  toast(
    [news, ...(warnings ?? [])].join(" "),
    warnings?.length ? <Link href={`/staff/edit/${instance?.id}`}>Check it</Link> : undefined,
  );
  go(`/staff/edit/${instance?.id}/copies`);
  void refresh();
}

function Taking({ record: { key, instance } }: { record: CopyableFragment }): ReactNode {
  if (instance) return <Link href={`/staff/edit/${instance.id}/copies`}>Already in the catalog</Link>;
  return (
    <Action run={async () => (await request(Copy, { input: { recordKey: key } })).partnerRecordCopy} done={openCopied}>
      Copy this record
    </Action>
  );
}
