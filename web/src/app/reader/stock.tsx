// What is on the shelf, in a reader's words.

import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import type { CopyFragment, ItemStatus, LinkedFragment, StockFragment } from "../generated/graphql";
import { timeOf } from "../ui/clock";
import { Joined } from "../ui/lists";
import { count, day } from "../ui/words";

graphql(
  `fragment Stock on Availability { copies available online holds nextDueAt branches { available nextDueAt branch { name timeZone } } }`,
);
graphql(`
  fragment Copy on Item {
    id title status barcode callNumber volume dueAt url needsSignIn isHidden publicNote materials collection { id name }
    branch { id name timeZone } floor { name } room { name } shelf { name }
  }
`);

graphql(`fragment Linked on InstanceConnection { nodes { onlineLinks { isCopy } } }`);

/** A record can link to the whole text, which the library's copies do not count. */
export const isLinked = ({ nodes }: LinkedFragment): boolean =>
  nodes.some(({ onlineLinks }) => onlineLinks.some(({ isCopy }) => isCopy));

export function StockLine({ stock, editions }: { stock: StockFragment; editions?: LinkedFragment }): ReactNode {
  const { copies, available, holds, nextDueAt, branches } = stock;
  const isOnline = stock.online > 0 || Boolean(editions && isLinked(editions));
  const places = branches.filter(({ available }) => available).map(({ branch }) => branch.name);
  const dueZone = branches.find((it) => it.nextDueAt === nextDueAt)?.branch.timeZone;
  const line = (tone: string, status: string, ...notes: ReactNode[]): ReactNode => (
    <p className="stock">
      <span className={`status ${tone}`}>{status}</span>{" "}
      <span className="muted">
        {notes.some(Boolean) && "· "}
        <Joined parts={notes} />
      </span>
    </p>
  );
  if (available)
    return line(
      "good",
      `${available} on the shelf`,
      places.length > 3 ? count(places.length, "branch", "branches") : places.join(", "),
      isOnline && "also online",
    );
  if (isOnline && !nextDueAt && !holds) return line("good", "Online");
  if (!copies) return line("", "No copies");
  if (!nextDueAt && !holds) return line("warn", "None to borrow now");
  return line(
    "warn",
    "All out",
    nextDueAt && `next due ${day(nextDueAt, dueZone)}`,
    holds > 0 && `${holds} waiting`,
    isOnline && "also online",
  );
}

const STATUSES: Record<ItemStatus, [words: string, tone: string]> = {
  AVAILABLE: ["On the shelf", "good"],
  ONLINE: ["Online", "good"],
  REFERENCE: ["Read it here", "good"],
  ON_LOAN: ["On loan", "warn"],
  ON_HOLD_SHELF: ["Set aside", "warn"],
  IN_TRANSIT: ["In transit", "warn"],
  ON_LOAN_ELSEWHERE: ["On loan", "warn"],
  ON_ORDER: ["On order", "warn"],
  IN_PROCESS: ["In process", "warn"],
  RESTRICTED: ["Restricted", "warn"],
  UNAVAILABLE: ["Unavailable", ""],
  DAMAGED: ["In repair", ""],
  LOST: ["Lost", ""],
  WITHDRAWN: ["Withdrawn", ""],
};

/** A copy that is due before the end of the day has its time too. */
function until(dueAt: string, zone: string): string {
  const time = timeOf(dueAt, zone);
  return time === "23:59" ? day(dueAt, zone) : `${day(dueAt, zone)}, ${time}`;
}

export function CopyStatus({ copy }: { copy: CopyFragment }): ReactNode {
  const [words, tone] = STATUSES[copy.status];
  return (
    <span className="copy-status">
      <span className={`status ${tone}`}>{words}</span>{" "}
      {copy.dueAt && <span className="muted">until {until(copy.dueAt, copy.branch.timeZone)}</span>}
      {copy.isHidden && <span className="muted"> Hidden from the public</span>}
    </span>
  );
}

export function CopyPlace({
  copy: { branch, floor, room, shelf, callNumber, volume, collection, materials, publicNote },
}: {
  copy: CopyFragment;
}): ReactNode {
  return (
    <span className="copy-place">
      <span>
        <Joined parts={[branch.name, callNumber && <span className="call-number">{callNumber}</span>, volume]} />
      </span>{" "}
      <span className="muted">
        <Joined by=" › " parts={[floor?.name, room?.name, shelf?.name]} />
      </span>
      {(collection ?? materials ?? publicNote) && (
        <span className="muted">
          {" "}
          <Joined parts={[collection?.name, materials, publicNote]} />
        </span>
      )}
    </span>
  );
}
