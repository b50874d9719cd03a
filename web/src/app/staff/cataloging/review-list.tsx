// The review queue as a list, to decide many proposals as one change.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Opener } from "../../forms/action";
import type { ListedProposalFragment, ProposalKind } from "../../generated/graphql";
import { byline, yearOf } from "../../reader/works";
import { Joined, Table } from "../../ui/lists";
import { count } from "../../ui/words";
import { Preview } from "./changes";
import { editionOption } from "./organize";
import { accept, KINDS, reject } from "./proposals";
import type { Decider } from "./review";

graphql(`
  fragment ListedProposal on DoubtfulPair {
    id: proposalId kind reason
    works { ...WorkBrief titles { full } }
    instances { ...EditionLabel }
    agents { id name works(first: 1) { nodes { title } } }
    reference { text citing { id } }
  }
`);
const List = graphql(`
  query ReviewList($kind: ProposalKind, $after: String) {
    reviewQueue(kind: $kind, first: 50, after: $after) { totalCount pageInfo { ...More } nodes { ...ListedProposal } }
  }
`);

/** The most that the server decides as one change. */
const MAX_CHOSEN = 100;

interface End {
  id: string;
  label: string;
  details: ReactNode[];
}

function endsOf({ works, instances, agents, reference }: ListedProposalFragment): End[] {
  if (instances.length === 2) return instances.map((edition) => ({ ...editionOption(edition), details: [] }));
  return [
    ...(reference ? [{ id: reference.citing.id, label: reference.text ?? "", details: [] }] : []),
    ...agents.map(({ id, name, works }) => ({ id, label: name, details: [works.nodes[0]?.title] })),
    ...works.map((work) => ({
      id: work.id,
      label: work.titles[0]?.full ?? work.title,
      details: [byline(work), yearOf(work), work.languages[0]?.label],
    })),
  ];
}

function EndCell({ end }: { end?: End }): ReactNode {
  if (!end) return null;
  return (
    <>
      <Link href={`/${end.id}`}>
        <bdi>{end.label}</bdi>
      </Link>
      <p className="muted">
        <Joined parts={end.details} />
      </p>
    </>
  );
}

export function ProposalList({ kind, decide, isBusy }: Decider & { kind?: ProposalKind }): ReactNode {
  const queue = usePages(List, { kind }, (data) => data.reviewQueue);
  const [ticked, setTicked] = useState<string[]>([]);
  const shown = queue.nodes.map(({ id }) => id);
  // A proposal that a colleague has decided meanwhile is no longer shown, and so no longer chosen.
  const chosen = shown.filter((id) => ticked.includes(id));
  const isFull = chosen.length >= MAX_CHOSEN;
  const tick = (proposal: ListedProposalFragment): ReactNode => {
    const isChosen = chosen.includes(proposal.id);
    const labels = endsOf(proposal).map(({ label }) => label);
    return (
      <input
        type="checkbox"
        aria-label={`Choose ${labels.join(" and ")}`}
        checked={isChosen}
        disabled={isFull && !isChosen}
        onChange={() => setTicked(isChosen ? chosen.filter((id) => id !== proposal.id) : [...chosen, proposal.id])}
      />
    );
  };
  const proposals = count(chosen.length, "proposal");
  return (
    <>
      {shown.length > 0 && (
        <div className="actions">
          <button onClick={() => setTicked(chosen.length ? [] : shown.slice(0, MAX_CHOSEN))}>
            {chosen.length ? "Choose none" : `Choose the first ${Math.min(shown.length, MAX_CHOSEN)}`}
          </button>
          {chosen.length > 0 && (
            <>
              <button className="primary" aria-busy={isBusy} onClick={() => decide(accept(chosen))}>
                Accept {proposals}
              </button>
              <button aria-busy={isBusy} onClick={() => decide(reject(chosen))}>
                Reject {proposals}
              </button>
              <Opener label="Preview" look="plain" isWide>
                {(close) => (
                  <Preview about={`Accept ${proposals}.`} initial={{}} change={() => accept(chosen)} close={close} />
                )}
              </Opener>
            </>
          )}
          {isFull && <span className="muted">One change decides at most {MAX_CHOSEN}.</span>}
        </div>
      )}
      <Table
        label="Proposals"
        rows={queue}
        empty="Nothing is waiting for review."
        columns={[
          ["Chosen", tick],
          ["Proposal", ({ kind }) => KINDS[kind].action],
          ["First", (proposal) => <EndCell end={endsOf(proposal)[0]} />],
          ["Second", (proposal) => <EndCell end={endsOf(proposal)[1]} />],
          ["Why", ({ reason }) => reason],
        ]}
      />
    </>
  );
}
