// The buttons that hide editions from the public, and show them again.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Action, Opener } from "../../forms/action";
import type { InstanceSelection } from "../../generated/graphql";
import { Apart } from "../../ui/page";
import { count } from "../../ui/words";
import { announce } from "./changes";

const Hide = graphql(`
  mutation Hide($input: InstancesSuppressInput!) { instancesSuppress(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const Show = graphql(`
  mutation Show($input: InstancesUnsuppressInput!) { instancesUnsuppress(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const Counts = graphql(`
  query SelectionCounts($matching: InstanceSelection!) { instanceSelection(matching: $matching) { public suppressed } }
`);

/** For one edition, or for all the editions of a work or family. */
export function HideOrShow({ of, look }: { of: { id: string; isSuppressed: boolean }; look?: string }): ReactNode {
  const input = { ids: [of.id] };
  return (
    <Action
      look={look}
      run={() => (of.isSuppressed ? mutate(Show, { input }) : mutate(Hide, { input }))}
      done={announce}
    >
      {of.isSuppressed ? "Show to the public" : "Hide from the public"}
    </Action>
  );
}

/** For all that a search finds. */
export function HideOrShowAll({ matching, label }: { matching: InstanceSelection; label: string }): ReactNode {
  return (
    <Opener label={label} look="plain">
      {(close) => (
        <Apart>
          <Selection matching={matching} close={close} />
        </Apart>
      )}
    </Opener>
  );
}

function Selection({ matching, close }: { matching: InstanceSelection; close: () => void }): ReactNode {
  const counts = useData(Counts, { matching }).instanceSelection;
  const input = { matching };
  const done: typeof announce = (payload) => {
    close();
    announce(payload);
  };
  return (
    <div className="stack">
      <p>
        On all its pages, this finds {count(counts?.public ?? 0, "public edition")} and{" "}
        {count(counts?.suppressed ?? 0, "hidden edition")}. You can undo the change.
      </p>
      <div className="actions">
        {counts?.public ? (
          <Action look="primary" run={() => mutate(Hide, { input })} done={done}>
            {`Hide ${count(counts.public, "edition")}`}
          </Action>
        ) : null}
        {counts?.suppressed ? (
          <Action look="" run={() => mutate(Show, { input })} done={done}>
            {`Show ${count(counts.suppressed, "edition")}`}
          </Action>
        ) : null}
      </div>
    </div>
  );
}
