import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import type { CopyFragment } from "../../generated/graphql";
import { addressOf, useAddress } from "../../shell/navigation";
import { Apart } from "../../ui/page";
import { Outside } from "../links";
import { CopyPlace, CopyStatus } from "../stock";

export const AllCopies = graphql(`
  query AllCopies($id: ID!, $after: String) { instance(id: $id) { items(first: 100, after: $after) { pageInfo { ...More } nodes { ...Copy } } } }
`);

export function Copies({ id, items }: { id: string; items: { totalCount: number; nodes: CopyFragment[] } }): ReactNode {
  const [isWhole, setWhole] = useState(false);
  if (isWhole) {
    return (
      <Apart>
        <Every id={id} />
      </Apart>
    );
  }
  return (
    <>
      {items.nodes.map((copy) => (
        <Copy key={copy.id} copy={copy} />
      ))}
      {items.totalCount > items.nodes.length && (
        <p>
          <button className="plain" onClick={() => setWhole(true)}>
            Show all {items.totalCount} copies
          </button>
        </p>
      )}
    </>
  );
}

function Every({ id }: { id: string }): ReactNode {
  return useAll(AllCopies, { id }, (data) => data.instance?.items).map((copy) => <Copy key={copy.id} copy={copy} />);
}

function Copy({ copy }: { copy: CopyFragment }): ReactNode {
  const address = useAddress();
  const online = copy.url ? (
    <Outside url={copy.url} label="Open it" />
  ) : (
    <Link href={addressOf("/sign-in", { next: address.with({}) })}>Sign in to open it</Link>
  );
  return (
    <p className="copy">
      <CopyStatus copy={copy} />
      {copy.status === "ONLINE" ? <span>{online}</span> : <CopyPlace copy={copy} />}
      {copy.status === "AVAILABLE" && (
        <Link
          className="button small"
          href={address.with({ borrow: copy.id })}
          aria-label={`Borrow the copy at ${copy.branch.name}`}
        >
          Borrow
        </Link>
      )}
    </p>
  );
}
