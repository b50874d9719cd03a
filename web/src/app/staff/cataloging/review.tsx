import { type ReactNode, useEffect, useRef, useState } from "react";
import { Link } from "wouter";

import { messageOf } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { Opener } from "../../forms/action";
import type { ProposalKind } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { Apart, Empty, Page } from "../../ui/page";
import { Tabs } from "../../ui/tabs";
import { type Attempt, type Changed, Preview, Undo } from "./changes";
import { Comparison } from "./comparison";
import { OutsideReview } from "./outside-review";
import { accept, choicesFor, KINDS } from "./proposals";
import { ProposalList } from "./review-list";

const Counts = graphql(`
  query ReviewCounts { reviewCounts { kind count } authorityReviewQueue(first: 0) { totalCount } }
`);
const Queue = graphql(`
  query ReviewQueue($kind: ProposalKind, $after: String) {
    reviewQueue(kind: $kind, after: $after) { totalCount pageInfo { ...More } nodes { ...Proposal } }
  }
`);

/** Nobody reads a pair this quickly, so a second press within this time was meant for the same pair. */
const MIN_DECISION_MS = 400;

/** A key presses the button that names it, while the focus is on the page's own content. */
function useShortcuts(): void {
  useEffect(() => {
    function press(event: KeyboardEvent): void {
      const isOurs =
        event.target instanceof Element && event.target.matches("body, main, main :not(input, textarea, select)");
      if (!isOurs || event.repeat || event.ctrlKey || event.metaKey || event.altKey || !/^[a-z]$/i.test(event.key))
        return;
      document.querySelector<HTMLElement>(`main [aria-keyshortcuts=${event.key.toLowerCase()}]`)?.click();
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, []);
}

export interface Decider {
  /** Makes a change, unless another has only just been asked for. */
  decide: (change: Attempt) => void;
  isBusy: boolean;
}

export default function Review(): ReactNode {
  useShortcuts();
  const address = useAddress();
  const { reviewCounts: counts, authorityReviewQueue } = useData(Counts, {});
  const asked = address.params.get("kind");
  const kind = (Object.keys(KINDS) as ProposalKind[]).find((known) => known === asked);
  const isOutside = asked === "OUTSIDE";
  const isList = address.params.has("list");

  const [last, setLast] = useState<Changed["change"]>();
  const [problem, setProblem] = useState<string>();
  const [isBusy, setBusy] = useState(false);
  const lockedUntil = useRef(0);
  async function decide(change: Attempt): Promise<void> {
    const started = performance.now();
    if (started < lockedUntil.current) return;
    lockedUntil.current = Infinity;
    setBusy(true);
    try {
      const payload = await change(false);
      setProblem(payload.errors.map(({ message }) => message).join(" "));
      if (!payload.errors.length) setLast(payload.change);
    } catch (error) {
      setProblem(messageOf(error));
    }
    lockedUntil.current = started + MIN_DECISION_MS;
    setBusy(false);
  }
  const decider: Decider = { decide: (change) => void decide(change), isBusy };

  const tab = (label: string, count: number, of?: ProposalKind) => ({
    label,
    count,
    href: address.with({ kind: of ?? null, at: null }),
    isCurrent: of === kind && !isOutside,
  });
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const tabs = [tab("All", total), ...counts.map((it) => tab(KINDS[it.kind].list, it.count, it.kind))];
  if (authorityReviewQueue.totalCount > 0 || isOutside) {
    const href = address.with({ kind: "OUTSIDE", at: null });
    tabs.push({ label: "Outside records", count: authorityReviewQueue.totalCount, href, isCurrent: isOutside });
  }
  const pairs = isList ? <ProposalList kind={kind} {...decider} /> : <OneProposal kind={kind} {...decider} />;
  return (
    <Page
      title="Review queue"
      lead="What matching is in doubt about, the likeliest first."
      actions={
        !isOutside && (
          <Link className="button" href={address.with({ list: isList ? null : "yes", at: null })}>
            {isList ? "Decide one at a time" : "Decide many at once"}
          </Link>
        )
      }
    >
      <div className="stack">
        <Tabs look="chips" label="Kinds of proposal" tabs={tabs} />
        <div className="last-decision" role="status">
          {problem && <p className="notice bad">{problem}</p>}
          {last && (
            <div className="notice good">
              <span>{last.summary}</span>
              {!isBusy && <Undo key={last.id} id={last.id} shortcut="u" onDone={() => setLast(undefined)} />}
            </div>
          )}
        </div>
        <Apart key={`${asked} ${isList}`}>{isOutside ? <OutsideReview /> : pairs}</Apart>
      </div>
    </Page>
  );
}

function OneProposal({ kind, decide, isBusy }: Decider & { kind?: ProposalKind }): ReactNode {
  const address = useAddress();
  const queue = usePages(Queue, { kind }, (data) => data.reviewQueue);
  const at = Math.min(Math.max(Math.trunc(Number(address.params.get("at"))) || 0, 0), queue.total - 1);
  const { hasMore, loadMore, nodes, isLoadingMore, error } = queue;
  const isNearEnd = hasMore && !isLoadingMore && !error && at >= nodes.length - 2;
  useEffect(() => {
    if (isNearEnd) loadMore();
  });

  const proposal = nodes[at];
  if (!proposal) return !queue.total && <Empty>Nothing is waiting for review.</Empty>;
  const step = (label: string, key: string, to: number): ReactNode => (
    <button
      aria-keyshortcuts={key}
      disabled={to < 0 || to >= queue.total}
      onClick={() => isBusy || go(address.with({ at: String(to) }), { replace: true })}
    >
      {label} <kbd aria-hidden="true">{key}</kbd>
    </button>
  );
  const { action } = KINDS[proposal.kind];
  return (
    <>
      <p className="notice" role="status">
        <span>
          <strong>
            Pair {at + 1} of {queue.total.toLocaleString("en")}: {action}?
          </strong>{" "}
          Why: {proposal.reason}.
        </span>
      </p>
      <div className="actions">
        {choicesFor(proposal).map(({ label, key, change }) => (
          <button key={key} aria-keyshortcuts={key} aria-busy={isBusy} onClick={() => decide(change)}>
            {label} <kbd aria-hidden="true">{key}</kbd>
          </button>
        ))}
        {step("Previous", "p", at - 1)}
        {step("Next", "n", at + 1)}
        <Opener label="Preview" look="plain" isWide>
          {(close) => (
            <Preview about={`${action}.`} initial={{}} change={() => accept([proposal.proposalId])} close={close} />
          )}
        </Opener>
      </div>
      <Comparison proposal={proposal} />
    </>
  );
}
