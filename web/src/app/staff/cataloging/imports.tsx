import { type ReactNode, useState } from "react";
import { Link, useParams } from "wouter";

import { cache } from "../../api/client";
import { sendFile } from "../../api/files";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";

import { FileField, Folded, Paragraphs, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import type { CountsFragment, ImportState } from "../../generated/graphql";
import { addressOf, go } from "../../shell/navigation";

import { Table } from "../../ui/lists";
import { Missing, Page, Section } from "../../ui/page";
import { count, dayAndTime, inWords, isPresent } from "../../ui/words";

graphql(`fragment Counts on ImportCounts { read created updated unchanged skipped rejected }`);
graphql(`fragment Upload on Import { id fileName source author startedAt state counts { ...Counts } }`);
const Uploads = graphql(
  `query Imports($after: String) { imports(after: $after) { totalCount pageInfo { ...More } nodes { ...Upload } } }`,
);
const Report = graphql(
  `query Import($id: ID!) { import(id: $id) { ...Upload progress messages moreMessages copyCounts { ...Counts } } }`,
);

const STATES: Record<ImportState, [words: string, tone: string]> = {
  RUNNING: ["Under way", "warn"],
  DONE: ["Done", "good"],
  REFUSED: ["The file could not be read", "bad"],
  INTERRUPTED: ["Interrupted: send the file again for the rest", "bad"],
};
const COUNTS = ["read", "created", "updated", "unchanged", "skipped", "rejected"] as const;
const POLL_MS = 500;

const status = (state: ImportState): ReactNode => (
  <span className={`status ${STATES[state][1]}`}>{STATES[state][0]}</span>
);

export default function Imports(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <Progress id={id} /> : <Start />;
}

function Start(): ReactNode {
  const uploads = usePages(Uploads, {}, (data) => data.imports);
  const [file, setFile] = useState<File>();
  return (
    <Page title="Imports" lead="Sending a file again updates its records, and keeps what catalogers have changed.">
      <Form
        draft="import"
        label="Import the file"
        initial={{ source: "library", branch: "", encoding: "", columns: "" }}
        submit={(options) => sendFile(addressOf("imports", { ...options, name: file?.name }), file)}
        onDone={({ id }) => {
          go(`/staff/imports/${id}`);
          void cache.invalidateQueries();
        }}
      >
        <FileField
          hint="MARC, a spreadsheet, BIBFRAME, or a reference manager’s file. It may be gzipped."
          onChoose={setFile}
        />
        <Text
          name="source"
          label="Whose records they are"
          required
          hint="Use the same name each time for files from the same place."
        />
        <Folded label="More choices">
          <Row>
            <Text name="branch" label="Branch code for copies that name none" />
            <Text name="encoding" label="Encoding" hint="Only if accents come out wrong, such as windows-1250." />
          </Row>
          <Paragraphs
            name="columns"
            label="Column mapping"
            hint="Only for a table whose headings are not recognized."
          />
        </Folded>
      </Form>
      <Section title="Earlier imports">
        <Table
          label="Earlier imports"
          rows={uploads}
          columns={[
            ["File", ({ id, fileName }) => <Link href={`/staff/imports/${id}`}>{fileName}</Link>],
            ["When", ({ startedAt }) => dayAndTime(startedAt)],
            ["Who", ({ author }) => author],
            ["State", ({ state }) => status(state)],
            ["Read", ({ counts }) => counts?.read, "number"],
            ["Rejected", ({ counts }) => counts?.rejected, "number"],
          ]}
        />
      </Section>
    </Page>
  );
}

function Progress({ id }: { id: string }): ReactNode {
  const report = useData(Report, { id }, (data) => data.import?.state === "RUNNING" && POLL_MS).import;
  if (!report) return <Missing />;
  const row = (what: string, counts?: CountsFragment | null) => counts && { what, ...counts };
  const rows = [row("Records", report.counts), row("Copies", report.copyCounts)].filter(isPresent);
  return (
    <Page
      title={report.fileName}
      kicker="Import"
      lead={`Sent by ${report.author} on ${dayAndTime(report.startedAt)}, as records of “${report.source}”.`}
    >
      <div className="stack">
        <p role="status">{status(report.state)}</p>
        {report.state === "RUNNING" && <progress value={report.progress} aria-label="How much has been read" />}
        {rows.length > 0 && (
          <Table
            label="Counts"
            rows={rows}
            columns={[
              ["What", ({ what }) => what],
              ...COUNTS.map((name): [string, (row: CountsFragment) => ReactNode, "number"] => [
                inWords(name),
                (row) => row[name].toLocaleString("en"),
                "number",
              ]),
            ]}
          />
        )}
      </div>
      {report.messages.length > 0 && (
        <Section title="Rejections and warnings">
          <ul className="log">
            {report.messages.map((message, at) => (
              <li key={at}>{message}</li>
            ))}
            {report.moreMessages > 0 && <li>and {count(report.moreMessages, "more message")}</li>}
          </ul>
        </Section>
      )}
    </Page>
  );
}
