import { type ReactNode, useEffect, useState } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action, Opener } from "../../forms/action";
import type { CandidateFragment } from "../../generated/graphql";
import { Title } from "../../reader/works";
import { go, useAddress } from "../../shell/navigation";
import { Facts } from "../../ui/lists";
import { Empty, Page } from "../../ui/page";
import { heading } from "../../ui/words";
import { type Attempt, attempt, type Changed, Preview, Undo } from "./changes";
import { editionOption } from "./organize";
import { WorkMerge, WorkMove } from "./regrouping";

graphql(`
  fragment Candidate on Work {
    id title titles { full } languages { label } contentTypes { label } subjects { label }
    contributions { agent { name } }
    instances(first: 5) { totalCount nodes { ...EditionLabel extent identifiers { scheme value } } }
  }
`);
const Queue = graphql(`
  query ReviewQueue($after: String) {
    reviewQueue(after: $after) { totalCount pageInfo { ...More } nodes { reason works { ...Candidate } } }
  }
`);
const Distinguish = graphql(`
  mutation Distinguish($ids: [ID!]!) { workDistinguish(input: { ids: $ids }) { change { ...Made } errors { ...Refusal } } }
`);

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

export default function Review(): ReactNode {
  useShortcuts();
  const address = useAddress();
  const queue = usePages(Queue, {}, (data) => data.reviewQueue);
  const [last, setLast] = useState<Changed["change"]>();
  const at = Math.min(Math.max(Math.trunc(Number(address.params.get("at"))) || 0, 0), queue.total - 1);
  const { hasMore, loadMore, nodes, isLoadingMore, error } = queue;
  const isNearEnd = hasMore && !isLoadingMore && !error && at >= nodes.length - 2;
  useEffect(() => {
    if (isNearEnd) loadMore();
  });

  const pair = nodes[at];
  const [older, newer] = pair?.works ?? [];
  const done = ({ change }: Changed): void => setLast(change);
  const step = (label: string, key: string, to: number): ReactNode => (
    <button
      aria-keyshortcuts={key}
      disabled={to < 0 || to >= queue.total}
      onClick={() => go(address.with({ at: String(to) }), { replace: true })}
    >
      {label} <kbd aria-hidden="true">{key}</kbd>
    </button>
  );
  const merge: Attempt | undefined = older && newer && attempt(WorkMerge, { ids: [newer.id], intoId: older.id });
  return (
    <Page
      title="Review queue"
      lead="These works may be the same. Decide with the buttons, or with the keys shown on them."
    >
      <div className="stack">
        {!queue.total && <Empty>Nothing is waiting for review.</Empty>}
        {pair && older && newer && merge && (
          <>
            <p className="notice" role="status">
              <span>
                <strong>
                  Pair {at + 1} of {queue.total.toLocaleString("en")}:
                </strong>{" "}
                {pair.reason}
              </span>
            </p>
            <div className="actions">
              <Action look="" shortcut="s" run={() => merge(false)} done={done}>
                Same work
              </Action>
              <Action
                look=""
                shortcut="f"
                run={() => attempt(WorkMove, { workId: newer.id, toId: older.id })(false)}
                done={done}
              >
                Same family
              </Action>
              <Action look="" shortcut="d" run={() => mutate(Distinguish, { ids: [older.id, newer.id] })} done={done}>
                Different
              </Action>
              {step("Previous", "p", at - 1)}
              {step("Next", "n", at + 1)}
              <Opener label="Preview the merge" look="plain" isWide>
                {(close) => (
                  <Preview
                    about="The later work would be merged into the earlier."
                    initial={{}}
                    change={() => merge}
                    close={close}
                  />
                )}
              </Opener>
            </div>
            <div className="pair">
              <Candidate work={older} other={newer} />
              <Candidate work={newer} other={older} />
            </div>
          </>
        )}
        <div role="status">
          {last && (
            <div className="notice good">
              <span>{last.summary}</span>
              <Undo key={last.id} id={last.id} shortcut="u" onDone={() => setLast(undefined)} />
            </div>
          )}
        </div>
      </div>
    </Page>
  );
}

function factsOf({
  titles,
  contributions,
  languages,
  contentTypes,
  subjects,
  instances,
}: CandidateFragment): Record<string, string[]> {
  return {
    Titles: titles.map(({ full }) => full),
    Contributors: contributions.flatMap(({ agent }) => agent?.name ?? []),
    Content: [...languages, ...contentTypes].map(({ label }) => label),
    Editions: instances.nodes.map((edition) =>
      [editionOption(edition).label, edition.extent].filter(Boolean).join(" · "),
    ),
    Numbers: instances.nodes.flatMap(({ identifiers }) => identifiers.map(({ scheme, value }) => `${scheme} ${value}`)),
    Subjects: subjects.slice(0, 8).map(({ label }) => heading(label)),
  };
}

/** What the other lacks is marked. */
function Candidate({ work, other }: { work: CandidateFragment; other: CandidateFragment }): ReactNode {
  const theirs = factsOf(other);
  return (
    <div className="card">
      <h2>
        <Title of={work} />
      </h2>
      <Facts
        facts={Object.entries(factsOf(work)).map(([term, values]) => [
          term,
          [...new Set(values)].map((value) => (theirs[term]?.includes(value) ? value : <mark>{value}</mark>)),
        ])}
      />
      <Link href={`/staff/edit/${work.id}`}>Edit this work</Link>
    </div>
  );
}
