import { type ReactNode, useEffect } from "react";
import { Link, useParams } from "wouter";

import { cache, mutate, type Payload } from "../../api/client";
import { transfer } from "../../api/files";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";

import { Action } from "../../forms/action";
import { refused } from "../../forms/form";
import type { CountsFragment, ImportOrigin, ImportState, ListedImportFragment } from "../../generated/graphql";

import { download } from "../../ui/download";
import { Table } from "../../ui/lists";
import { importMessageInWords } from "../../ui/messages";
import { Missing, Page, Section } from "../../ui/page";
import { count, dayAndTime, inWords, isPresent } from "../../ui/words";
import { importAfterDryRun, ImportForm, showImport } from "./import-form";

graphql(`fragment Counts on ImportCounts { read created updated unchanged skipped rejected }`);
graphql(`
  fragment ListedImport on Import {
    id origin fileName source author startedAt state isDryRun isComplete
    counts { ...Counts } copyCounts { ...Counts }
  }
`);
const AllImports = graphql(`
  query Imports($after: String) { imports(after: $after) { totalCount pageInfo { ...More } nodes { ...ListedImport } } }
`);
const Report = graphql(`
  query Import($id: ID!) {
    import(id: $id) {
      ...ListedImport progress messages moreMessages mayUndo undoneBy undoObstacles
      missing { records holdings withdrawn inUse } rejects { fileName count path }
    }
  }
`);
const UndoImport = graphql(
  `mutation UndoImport($input: ImportUndoInput!) { importUndo(input: $input) { errors { ...Refusal } } }`,
);

const STATES: Record<ImportState, [words: string, tone: string]> = {
  RUNNING: ["Under way", "warn"],
  DONE: ["Done", "good"],
  REFUSED: ["The file could not be read", "bad"],
  INTERRUPTED: ["Interrupted: run it again for the rest", "bad"],
  UNDOING: ["Being undone", "warn"],
  PARTLY_UNDONE: ["Partly undone", "bad"],
  UNDONE: ["Undone", ""],
};
const ORIGINS: Record<ImportOrigin, string> = {
  UPLOAD: "Import",
  COMMAND: "Import",
  HARVEST: "Harvest",
  PARTNER: "Record from a partner",
};
const COUNTS = ["read", "created", "updated", "unchanged", "skipped", "rejected"] as const;
const POLL_MS = 500;
const LIST_POLL_MS = 2_000;

const isBusy = (state?: ImportState): boolean => state === "RUNNING" || state === "UNDOING";

const rejectedIn = ({ counts, copyCounts }: ListedImportFragment): string[] =>
  [
    counts?.rejected ? count(counts.rejected, "record") : undefined,
    copyCounts?.rejected ? count(copyCounts.rejected, "copy", "copies") : undefined,
  ].filter(isPresent);

/** An import that left anything out never has the words or the color of success. */
function stateOf(entry: ListedImportFragment): [words: string, tone: string] {
  if (entry.state !== "DONE") return STATES[entry.state];
  const rejected = rejectedIn(entry);
  if (rejected.length) return [`Incomplete: ${rejected.join(" and ")} rejected`, "bad"];
  if (!entry.isComplete) return ["Incomplete", "bad"];
  const skipped = entry.copyCounts?.skipped;
  return skipped ? [`Done, without ${count(skipped, "copy", "copies")}`, "warn"] : STATES.DONE;
}

function status(entry: ListedImportFragment): ReactNode {
  const [words, tone] = stateOf(entry);
  return <span className={`status ${tone}`}>{entry.isDryRun ? `Dry run. ${words}` : words}</span>;
}

async function saveRejects(path: string, fileName: string): Promise<Payload> {
  const response = await transfer(path);
  if (!response.ok) return refused("file", "The file is no longer there.");
  download(fileName, "application/octet-stream", await response.blob());
  return { errors: [] };
}

export default function Imports(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <ImportPage id={id} key={id} /> : <Start />;
}

function Start(): ReactNode {
  const imports = usePages(AllImports, {}, (data) => data.imports);
  const isAnyBusy = imports.nodes.some(({ state }) => isBusy(state));
  useEffect(() => {
    if (!isAnyBusy) return;
    const reread = (): void => void cache.invalidateQueries({ queryKey: [AllImports] }, { cancelRefetch: false });
    const timer = setInterval(reread, LIST_POLL_MS);
    return () => clearInterval(timer);
  }, [isAnyBusy]);
  return (
    <Page title="Imports" lead="Sending a file again updates its records, and keeps what has been changed here.">
      <ImportForm />
      <Section title="Earlier imports">
        <Table
          label="Earlier imports"
          rows={imports}
          columns={[
            ["File or feed", ({ id, fileName }) => <Link href={`/staff/imports/${id}`}>{fileName}</Link>],
            ["Source", ({ source }) => source],
            ["When", ({ startedAt }) => dayAndTime(startedAt)],
            ["Who", ({ author }) => author],
            ["State", status],
            ["Read", ({ counts }) => counts?.read, "number"],
          ]}
        />
      </Section>
    </Page>
  );
}

function ImportPage({ id }: { id: string }): ReactNode {
  const report = useData(Report, { id }, (data) => isBusy(data.import?.state) && POLL_MS).import;
  const state = report?.state;
  // The list, and whatever else shows the catalog, was read before the work ended.
  useEffect(() => {
    if (!isBusy(state)) void cache.invalidateQueries();
  }, [state]);
  if (!report) return <Missing />;

  const { missing } = report;
  const row = (what: string, counts?: CountsFragment | null) => counts && { what, ...counts };
  const rows = [row("Records", report.counts), row("Copies", report.copyCounts)].filter(isPresent);
  const importNow = report.state === "DONE" ? importAfterDryRun(id) : undefined;
  return (
    <Page
      title={report.fileName}
      kicker={ORIGINS[report.origin]}
      lead={`Started by ${report.author} on ${dayAndTime(report.startedAt)}, as records of “${report.source}”.`}
      actions={
        <>
          {importNow && (
            <Action look="primary" run={importNow} done={showImport}>
              Import it now
            </Action>
          )}
          {report.mayUndo && (
            <Action
              run={() => mutate(UndoImport, { input: { importId: id } })}
              confirm="What this import added is removed, and what it changed or withdrew is as it was before."
            >
              Undo the import
            </Action>
          )}
        </>
      }
    >
      <div className="stack">
        <p role="status">
          {status(report)} {report.undoneBy && <span className="muted">by {report.undoneBy}</span>}
        </p>
        {report.state === "RUNNING" && <progress value={report.progress} aria-label="How much has been read" />}
        {report.isDryRun && <p>Nothing was stored. This is what importing the file would do.</p>}
        {report.undoObstacles.length > 0 && (
          <div className="notice bad">
            <p>The last undo was stopped. {report.undoObstacles.join(" ")}</p>
          </div>
        )}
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
        {missing && (
          <p>
            The source no longer has {count(missing.records, "record")} and{" "}
            {count(missing.holdings, "copy or patron", "copies or patrons")}. Withdrawn: {missing.withdrawn}.
            {missing.inUse > 0 && ` Still in use, and so not withdrawn: ${missing.inUse}.`}
          </p>
        )}
      </div>
      {report.state !== "RUNNING" && report.rejects.length > 0 && (
        <Section title="Rejects" note="Correct these, and import them with the same choices.">
          <Table
            label="Rejects"
            rows={report.rejects}
            columns={[
              ["File", ({ fileName }) => fileName],
              ["Records or rows", (file) => file.count, "number"],
              [
                "Actions",
                ({ path, fileName }) => <Action run={() => saveRejects(path, fileName)}>Download</Action>,
                "buttons",
              ],
            ]}
          />
        </Section>
      )}
      {report.messages.length + report.moreMessages > 0 && (
        <Section title="Rejections and warnings">
          <ul className="log">
            {report.messages.map((message, at) => (
              <li key={at}>{importMessageInWords(message)}</li>
            ))}
            {report.moreMessages > 0 && <li>{count(report.moreMessages, "further message")} cannot be shown.</li>}
          </ul>
        </Section>
      )}
    </Page>
  );
}
