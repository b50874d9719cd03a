import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Action } from "../../forms/action";
import type { PrintJobStatus } from "../../generated/graphql";
import { addressOf } from "../../shell/navigation";
import { Joined, Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { count, day } from "../../ui/words";

const Jobs = graphql(`
  query MyPrintJobs($id: ID!, $after: String) {
    patron(id: $id) {
      allPrintJobs(after: $after) {
        totalCount pageInfo { ...More }
        nodes { id name status pages copies isColor isTwoSided price credit reason createdAt printer { name printerKind branch { name } } }
      }
    }
  }
`);
const Files = graphql(`
  query MyUploads($id: ID!) {
    patron(id: $id) { printCreditLeft uploads(first: 100) { nodes { id name expiresAt } } printJobs(first: 100) { nodes { upload { id } } } }
  }
`);
const Cancel = graphql(
  `mutation MyPrintJobCancel($input: PrintJobCancelInput!) { printJobCancel(input: $input) { errors { ...Refusal } } }`,
);
const Confirm = graphql(
  `mutation MyPrintJobConfirm($input: PrintJobConfirmInput!) { printJobConfirm(input: $input) { errors { ...Refusal } } }`,
);
const Delete = graphql(
  `mutation MyUploadDelete($input: UploadDeleteInput!) { uploadDelete(input: $input) { errors { ...Refusal } } }`,
);

const STATUSES: Record<PrintJobStatus, [words: string, tone: string]> = {
  QUEUED: ["Release it at the station", "warn"],
  IN_REVIEW: ["With a librarian", "warn"],
  QUOTED: ["It costs more: agree or cancel", "warn"],
  RELEASED: ["About to be printed", "warn"],
  PRINTING: ["Being printed", "warn"],
  READY: ["Ready to collect", "good"],
  DONE: ["Printed", ""],
  FAILED: ["Failed, and refunded", "bad"],
  DECLINED: ["Declined", ""],
  CANCELLED: ["Cancelled", ""],
  EXPIRED: ["Expired", ""],
};

export function PrintJobs({ id }: { id: string }): ReactNode {
  const money = useMoney();
  const jobs = usePages(Jobs, { id }, (data) => data.patron?.allPrintJobs);
  const { patron } = useData(Files, { id });
  const queued = patron?.printJobs.nodes.map(({ upload }) => upload?.id) ?? [];
  const files = patron?.uploads.nodes.filter(({ id }) => !queued.includes(id)) ?? [];
  return (
    <div className="parts">
      <Section
        title="Print jobs"
        note={patron && `${money(patron.printCreditLeft)} of free credit is left this month`}
        actions={<Link href="/print">Print a file</Link>}
      >
        <Table
          label="Print jobs"
          rows={jobs}
          empty="Nothing has been sent to a printer."
          columns={[
            [
              "File",
              ({ name, pages, copies, isColor, isTwoSided, printer, createdAt }) => (
                <>
                  <bdi className="title">{name}</bdi>
                  <p className="muted">
                    <Joined
                      parts={[
                        day(createdAt),
                        printer.printerKind !== "THREE_D" && count(pages, "page"),
                        copies > 1 && `${copies} copies`,
                        isColor && "color",
                        isTwoSided && "both sides",
                      ]}
                    />
                  </p>
                </>
              ),
            ],
            ["Printer", ({ printer }) => <Joined parts={[printer.name, printer.branch?.name]} />],
            [
              "Price",
              ({ price, credit }) => (
                <>
                  {money(price)}
                  {Number(credit) > 0 && <p className="muted">{money(credit)} of it free</p>}
                </>
              ),
            ],
            [
              "Status",
              ({ status, reason }) => (
                <>
                  <span className={`status ${STATUSES[status][1]}`}>{STATUSES[status][0]}</span>
                  {reason && (
                    <p className="muted">
                      <bdi>{reason}</bdi>
                    </p>
                  )}
                </>
              ),
            ],
            [
              "Actions",
              ({ id: printJobId, status }) =>
                (status === "QUEUED" || status === "IN_REVIEW" || status === "QUOTED") && (
                  <>
                    {status === "QUOTED" && (
                      <Action run={() => mutate(Confirm, { input: { printJobId } })} done="It will be printed.">
                        Agree to the price
                      </Action>
                    )}
                    <Action
                      run={() => mutate(Cancel, { input: { printJobId } })}
                      done="The job is cancelled. Its file is kept for a while."
                    >
                      Cancel job
                    </Action>
                  </>
                ),
              "buttons",
            ],
          ]}
        />
      </Section>
      {files.length > 0 && (
        <Section title="Files in no queue">
          <Table
            label="Files in no queue"
            rows={files}
            columns={[
              ["File", ({ name }) => <bdi className="title">{name}</bdi>],
              ["Kept until", ({ expiresAt }) => day(expiresAt)],
              [
                "Actions",
                ({ id: uploadId, name }) => (
                  <>
                    <Link className="button small" href={addressOf("/print", { file: uploadId })}>
                      Print it
                    </Link>
                    <Action
                      run={() => mutate(Delete, { input: { uploadId } })}
                      confirm={`The library’s copy of “${name}” is deleted.`}
                      done="The file is deleted."
                    >
                      Delete
                    </Action>
                  </>
                ),
                "buttons",
              ],
            ]}
          />
        </Section>
      )}
    </div>
  );
}
