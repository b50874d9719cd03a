// Print jobs, with what staff can do to each.

import type { ReactNode } from "react";

import { mutate, type Payload } from "../../api/client";
import { transfer } from "../../api/files";
import { graphql } from "../../api/graphql";
import { useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Amount } from "../../forms/amounts";
import { refused } from "../../forms/form";
import type { DeskJobFragment, PrintJobStatus } from "../../generated/graphql";
import { download } from "../../ui/download";
import { Table } from "../../ui/lists";
import { SlipButton } from "../../ui/slip";
import { toast } from "../../ui/toasts";
import { count, inWords } from "../../ui/words";
import { Detail, PatronLink, type Standing, Status, WithReason } from "../kit/queues";

graphql(`
  fragment DeskJob on PrintJob {
    id name status pages copies isColor isTwoSided price credit charge { amount } note reason refund { amount slip { ...Printed } }
    patron { id name } upload { id name mediaType } printer { name printerKind isWorkedByStaff branch { name } }
  }
`);
const Release = graphql(`
  mutation DeskPrintJobRelease($input: PrintJobReleaseInput!) { printJobRelease(input: $input) { errors { ...Refusal } } }
`);
const Collect = graphql(`
  mutation DeskPrintJobCollect($input: PrintJobCollectInput!) { printJobCollect(input: $input) { errors { ...Refusal } } }
`);
const Accept = graphql(`
  mutation DeskPrintJobAccept($input: PrintJobAcceptInput!) { printJobAccept(input: $input) { errors { ...Refusal } } }
`);
const Confirm = graphql(`
  mutation DeskPrintJobConfirm($input: PrintJobConfirmInput!) { printJobConfirm(input: $input) { errors { ...Refusal } } }
`);
const Decline = graphql(`
  mutation DeskPrintJobDecline($input: PrintJobDeclineInput!) { printJobDecline(input: $input) { errors { ...Refusal } } }
`);
const Finish = graphql(`
  mutation DeskPrintJobFinish($input: PrintJobFinishInput!) { printJobFinish(input: $input) { errors { ...Refusal } } }
`);
const Fail = graphql(`
  mutation DeskPrintJobFail($input: PrintJobFailInput!) { printJobFail(input: $input) { refund { amount } errors { ...Refusal } } }
`);
const Cancel = graphql(`
  mutation DeskPrintJobCancel($input: PrintJobCancelInput!) { printJobCancel(input: $input) { errors { ...Refusal } } }
`);

export type Job = DeskJobFragment;

/** The card that was shown at the station, which releases a job or collects it. */
interface Claim {
  card: string;
  onPaid: (job: Job) => void;
}

const STANDINGS: Partial<Record<PrintJobStatus, Standing>> = {
  QUEUED: ["Waits for a card"],
  IN_REVIEW: ["Waits for a librarian", "warn"],
  QUOTED: ["Waits for the patron to agree", "warn"],
  RELEASED: ["Released", "warn"],
  PRINTING: ["Printing", "warn"],
  READY: ["Ready", "good"],
  DONE: ["Done", "good"],
  FAILED: ["Failed", "bad"],
};

interface JobsProps {
  label: string;
  jobs: Job[];
  empty?: string;
  claim?: Claim;
}

export function Jobs({ label, jobs, empty, claim }: JobsProps): ReactNode {
  const money = useMoney();
  return (
    <Table
      label={label}
      rows={jobs}
      empty={empty}
      columns={[
        ["File", (job) => <Described job={job} />],
        ["Patron", ({ patron }) => <PatronLink patron={patron} />],
        [
          "Printer",
          ({ printer }) => (
            <>
              <bdi>{printer.name}</bdi>
              <Detail parts={[printer.branch?.name]} />
            </>
          ),
        ],
        ["Price", ({ price }) => money(price), "number"],
        [
          "Status",
          ({ status, reason }) => (
            <>
              <Status is={STANDINGS[status] ?? [inWords(status)]} />
              <Detail parts={[reason]} />
            </>
          ),
        ],
        ["Actions", (job) => <Buttons job={job} claim={claim} />, "buttons"],
      ]}
    />
  );
}

function Described({ job }: { job: Job }): ReactNode {
  const { name, printer, pages, copies, isColor, isTwoSided, note } = job;
  const size = printer.printerKind !== "THREE_D" && count(pages, "page");
  return (
    <>
      <bdi>{name}</bdi>
      <Detail parts={[size, count(copies, "copy", "copies"), isColor && "color", isTwoSided && "both sides"]} />
      <Detail parts={[note]} />
    </>
  );
}

async function save({ id, name, mediaType }: NonNullable<Job["upload"]>): Promise<Payload> {
  const response = await transfer(`uploads/${id}`);
  if (!response.ok) return refused("file", "The file is no longer there.");
  download(name, mediaType, await response.blob());
  return { errors: [] };
}

function Buttons({ job, claim }: { job: Job; claim?: Claim }): ReactNode {
  const { id: printJobId, printer, upload, name } = job;
  const is = (...statuses: PrintJobStatus[]): boolean => statuses.includes(job.status);
  const is3d = printer.printerKind === "THREE_D";
  const money = useMoney();
  const mayWork = useRole("LIBRARIAN") || !is3d;
  const isInHand = mayWork && printer.isWorkedByStaff && is("RELEASED", "PRINTING");
  const isCharged = Number(job.credit) > 0 || Number(job.charge?.amount) > 0;
  const isToReview = mayWork && is("IN_REVIEW");
  const pay = (
    label: string,
    run: (input: { printJobId: string; cardNumber: string }) => Promise<Payload>,
  ): ReactNode =>
    claim && (
      <Action
        look="small primary"
        run={() => run({ printJobId, cardNumber: claim.card })}
        done={() => claim.onPaid(job)}
      >
        {label}
      </Action>
    );
  return (
    <>
      {is("QUEUED") && pay("Release", (input) => mutate(Release, { input }))}
      {is("READY") && pay("Hand over", (input) => mutate(Collect, { input }))}
      {upload && (isInHand || isToReview) && <Action run={() => save(upload)}>Get the file</Action>}
      {isToReview && (
        <>
          <Ask
            opener="Accept"
            title={`Print ${name}`}
            label="Accept the job"
            initial={{ price: job.price }}
            submit={({ price }) => mutate(Accept, { input: { printJobId, price } })}
            done="The patron is told the price."
          >
            <Amount
              name="price"
              label="Price"
              hint="For all its copies. It is paid at the pickup. A higher price waits for the patron to agree."
              required
            />
          </Ask>
          <WithReason
            opener="Decline"
            title={`Decline ${name}`}
            label="Decline the job"
            hint="The patron is told, and the file is deleted."
            run={(reason) => mutate(Decline, { input: { printJobId, reason } })}
            done="The job is declined."
          />
        </>
      )}
      {is("QUOTED") && (
        <Action
          run={() => mutate(Confirm, { input: { printJobId } })}
          confirm={`${job.patron.name} has agreed to pay ${money(job.price)} for “${name}”.`}
        >
          The patron agrees
        </Action>
      )}
      {isInHand && (
        <Action
          run={() => mutate(Finish, { input: { printJobId } })}
          done={is3d ? "The patron is told that it is ready." : "The job is done, and its file is deleted."}
        >
          It is printed
        </Action>
      )}
      {mayWork && (is("RELEASED", "PRINTING", "READY", "DONE") || (is("FAILED") && isCharged)) && (
        <WithReason
          opener="It went wrong"
          title={`${name} went wrong`}
          label="Refund the job"
          hint="The patron is told, and pays nothing."
          run={(reason) => mutate(Fail, { input: { printJobId, reason } })}
          done={({ refund }) =>
            refund
              ? toast("It was paid for.", <strong>Hand back {money(refund.amount)}.</strong>)
              : toast("The job is refunded.")
          }
        />
      )}
      {job.refund && <SlipButton label="Receipt" slips={[job.refund.slip]} />}
      {is("QUEUED", "QUOTED") && (
        <Action run={() => mutate(Cancel, { input: { printJobId } })} confirm={`“${name}” will not be printed.`}>
          Cancel the job
        </Action>
      )}
    </>
  );
}
