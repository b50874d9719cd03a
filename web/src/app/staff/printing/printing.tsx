import { type ReactNode, useState } from "react";

import { request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useData, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { go, useAddress } from "../../shell/navigation";
import { More } from "../../ui/lists";
import { Apart, Section } from "../../ui/page";
import { count, distinctBy } from "../../ui/words";
import { useDeskBranch } from "../desk/branch";
import { type Outcome, Scanner } from "../desk/scanner";
import { TabbedPage } from "../kit/tabbed-page";
import { type Job, Jobs } from "./jobs";

const Holder = graphql(`
  query StationCard($card: String!) {
    patron(cardNumber: $card) { id name cardNumber printCreditLeft blocks { code message } }
    printJobs(cardNumber: $card, first: 100) { nodes { ...DeskJob } }
  }
`);
const Followed = graphql(`query StationJob($id: ID!) { printJob(id: $id) { ...DeskJob } }`);
const Open = graphql(`
  query OpenJobs($branchId: ID, $after: String) { printJobs(branchId: $branchId, first: 100, after: $after) { pageInfo { ...More } nodes { ...DeskJob } } }
`);
const Ended = graphql(`
  query EndedJobs($branchId: ID, $after: String) { endedPrintJobs(branchId: $branchId, after: $after) { totalCount pageInfo { ...More } nodes { ...DeskJob } } }
`);

const POLL_MS = 2_000;
const isUnderWay = (job?: Job | null): boolean => job?.status === "RELEASED" || job?.status === "PRINTING";

export default function Printing(): ReactNode {
  const [branchId, branch] = useDeskBranch();
  return (
    <TabbedPage
      title="Print station"
      actions={branch}
      path="/staff/printing"
      labels={{ station: "Release and pickup", paper: "Paper queue", objects: "3D jobs", ended: "Ended jobs" }}
      tabs={{
        station: <Station />,
        paper: <Queue branchId={branchId} is3d={false} />,
        objects: <Queue branchId={branchId} is3d />,
        ended: <EndedJobs branchId={branchId} />,
      }}
    />
  );
}

function Station(): ReactNode {
  const address = useAddress();
  const card = address.params.get("card");
  const serve = (card: string | null): void => go(address.with({ card }), { replace: true });

  async function scan(code: string): Promise<Outcome> {
    // The last patron's jobs must not stay on the screen for the next.
    const { patron, printJobs } = await request(Holder, { card: code }).catch((error: Error) => {
      serve(null);
      throw error;
    });
    serve(patron?.cardNumber ?? null);
    if (!patron) return { tone: "bad", headline: `No card has the number ${code}` };
    const blocks = patron.blocks.filter(({ code }) => ["PATRON_BLOCKED", "CARD_EXPIRED", "DEBT_LIMIT"].includes(code));
    return {
      tone: blocks.length ? "bad" : "good",
      headline: patron.name,
      lines: [count(printJobs?.nodes.length ?? 0, "job"), ...blocks.map(({ message }) => message)],
    };
  }

  return (
    <div className="latest-only station">
      <Scanner label="Scan a card" onScan={scan} />
      <Apart key={card}>{card && <Served card={card} onFinish={() => serve(null)} />}</Apart>
    </div>
  );
}

function Served({ card, onFinish }: { card: string; onFinish: () => void }): ReactNode {
  const { patron, printJobs } = useData(Holder, { card });
  const money = useMoney();
  const [paid, setPaid] = useState<Job[]>([]);
  if (!patron) return null;
  const waiting = printJobs?.nodes.filter(({ id }) => !paid.some((job) => job.id === id)) ?? [];
  const finish = (
    <button className="small" onClick={onFinish}>
      Finish
    </button>
  );
  return (
    <Section title={patron.name} note={`${money(patron.printCreditLeft)} of free credit left`} actions={finish}>
      <div className="stack">
        <Jobs
          label="Jobs on this card"
          jobs={waiting}
          empty="Nothing waits on this card."
          claim={{ card, onPaid: (job) => setPaid((paid) => distinctBy([job, ...paid], ({ id }) => id)) }}
        />
        {paid.map(({ id }) => (
          <Apart key={id}>
            <Progress id={id} />
          </Apart>
        ))}
      </div>
    </Section>
  );
}

/** A job that has ended leaves the card's list, but the patron still has to hear how it went. */
function Progress({ id }: { id: string }): ReactNode {
  const job = useData(Followed, { id }, ({ printJob }) => isUnderWay(printJob) && POLL_MS).printJob;
  const money = useMoney();
  if (!job) return null;
  const charged = (Number(job.price) - Number(job.credit)).toFixed(2);
  return (
    <div className={`notice paid ${job.status === "FAILED" ? "bad" : "good"}`} role="status">
      <p>
        <strong>
          {job.status === "FAILED"
            ? `It failed, and costs nothing.${job.refund ? ` Hand back ${money(job.refund.amount)}.` : ""}`
            : `${money(job.credit)} from free credit, ${money(charged)} charged to the card.`}
        </strong>
      </p>
      <Jobs label={`Progress of ${job.name}`} jobs={[job]} />
    </div>
  );
}

function EndedJobs({ branchId }: { branchId?: string }): ReactNode {
  const jobs = usePages(Ended, { branchId }, (data) => data.endedPrintJobs);
  return (
    <div className="stack">
      <p className="muted">A clerk can refund a job for a day after it ends, and a librarian later too.</p>
      <Jobs label="Ended jobs" jobs={jobs.nodes} />
      <More pages={jobs} />
    </div>
  );
}

function Queue({ branchId, is3d }: { branchId?: string; is3d: boolean }): ReactNode {
  const jobs = useAll(Open, { branchId }, (data) => data.printJobs).filter(
    ({ printer }) => (printer.printerKind === "THREE_D") === is3d,
  );
  const parts: Record<string, Job[]> = is3d
    ? {
        "To review": jobs.filter(({ status }) => status === "IN_REVIEW"),
        "Waiting for the patron": jobs.filter(({ status }) => status === "QUOTED"),
        "Being printed": jobs.filter(isUnderWay),
        "Ready for pickup": jobs.filter(({ status }) => status === "READY"),
      }
    : { "Being printed": jobs.filter(isUnderWay), "Waiting for a card": jobs.filter((job) => !isUnderWay(job)) };
  return Object.entries(parts).map(([title, jobs]) => (
    <Section key={title} title={title}>
      <Jobs label={title} jobs={jobs} />
    </Section>
  ));
}
