// A patron's loans, for the patron and for the desk.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Text } from "../../forms/fields";
import type { DeadlineFragment, LentFragment } from "../../generated/graphql";
import { timeOf } from "../../ui/clock";
import { Joined, Table } from "../../ui/lists";
import { SlipButton } from "../../ui/slip";
import { toast } from "../../ui/toasts";
import { day, inWords, isPresent, isSoon } from "../../ui/words";

graphql(
  `fragment Lent on Loan { id lentAt ...Deadline renewsAt claimedReturnedAt canUndoRenewal returnedAt isOverdue isLost renewals fine item { id title barcode instance { id } } branch { name } }`,
);
graphql(`fragment Deadline on Loan { dueAt dueOn hasDueTime branch { timeZone } }`);
const Open = graphql(`
  query Loans($id: ID!, $isClerk: Boolean!, $after: String) {
    patron(id: $id) {
      loans(first: 50, after: $after) {
        totalCount pageInfo { ...More }
        nodes { ...Lent renewalsLeft slip { ...Printed } overrides @include(if: $isClerk) { code reason by { name } } }
      }
    }
  }
`);
const Past = graphql(`
  query PastLoans($id: ID!, $after: String) { patron(id: $id) { keepsHistory history(after: $after) { totalCount pageInfo { ...More } nodes { ...Lent } } } }
`);
const Renew = graphql(
  `mutation Renew($input: LoanRenewInput!) { loanRenew(input: $input) { loan { ...Deadline } errors { ...Refusal } } }`,
);

interface LentItem {
  id: string;
  title: string;
  instance?: { id: string } | null;
}

export function LentTitle({ item }: { item?: LentItem | null }): ReactNode {
  const isClerk = useRole("CLERK");
  if (!item) return "A deleted copy";
  // A copy has no page for readers if its edition is hidden from them, or gone.
  if (!isClerk && item.instance === null) return <bdi className="title">{item.title}</bdi>;
  return (
    <Link className="title" href={isClerk ? `/staff/copies/${item.id}` : `/${item.id}`}>
      <bdi>{item.title}</bdi>
    </Link>
  );
}

/** The due day, with the time at the branch if the loan has one. */
export const deadline = ({ dueAt, dueOn, hasDueTime, branch }: DeadlineFragment): string =>
  hasDueTime ? `${day(dueOn)}, ${timeOf(dueAt, branch.timeZone)}` : day(dueOn);

export function Due({ loan }: { loan: LentFragment }): ReactNode {
  if (loan.claimedReturnedAt) return <span className="status warn">Claimed as returned</span>;
  if (loan.isOverdue) return <span className="status bad">Overdue since {deadline(loan)}</span>;
  return (
    <>
      {isSoon(loan.dueAt) ? <span className="status warn">Soon, on {deadline(loan)}</span> : deadline(loan)}
      {loan.renewsAt && <p className="muted">Renews by itself if it can</p>}
    </>
  );
}

const renewed = ({ loan }: Payload & { loan?: DeadlineFragment | null }): void =>
  toast(`Renewed until ${loan && deadline(loan)}.`);

/** `more` gives the desk's own buttons for a loan. */
export function Loans({ id, more }: { id: string; more?: (loan: LentFragment) => ReactNode }): ReactNode {
  const isClerk = useRole("CLERK");
  const loans = usePages(Open, { id, isClerk }, (data) => data.patron?.loans);
  const money = useMoney();
  type Loan = (typeof loans.nodes)[number];
  // Each loan as it was first shown. It keeps its place when it is renewed, so that no other comes under the pointer.
  const [first] = useState(() => new Map<string, { place: number; renewals: number }>());
  for (const { id, renewals } of loans.nodes) if (!first.has(id)) first.set(id, { place: first.size, renewals });
  const placeOf = ({ id }: Loan): number => first.get(id)?.place ?? 0;
  const isJustRenewed = (loanId: string): boolean =>
    loans.nodes.some(({ id, renewals }) => id === loanId && renewals > (first.get(id)?.renewals ?? renewals));
  const title = ({ item, overrides }: Loan): ReactNode => (
    <>
      <LentTitle item={item} />
      {overrides?.map(({ code, by, reason }, at) => (
        <p key={at} className="muted">
          <Joined parts={[`Overridden: ${inWords(code).toLowerCase()}`, by?.name, reason]} />
        </p>
      ))}
    </>
  );
  const buttons = ({ id: loanId, slip, dueAt }: Loan): ReactNode => (
    <>
      <SlipButton label="Slip" slips={[slip]} />
      <Action
        // A refusal goes once the loan has been renewed anyway.
        key={dueAt}
        run={() => mutate(Renew, { input: { loanId } })}
        confirm={isJustRenewed(loanId) ? "It has just been renewed. Use another renewal?" : undefined}
        done={renewed}
        recourse={(override) =>
          isClerk && (
            <Ask
              opener="Renew anyway"
              label="Renew anyway"
              initial={{ overrideReason: "" }}
              submit={(values) => mutate(Renew, { input: { loanId, override, ...values } })}
              done={renewed}
            >
              <Text name="overrideReason" label="Reason" hint="It is recorded with your name." />
            </Ask>
          )
        }
      >
        Renew
      </Action>
    </>
  );
  return (
    <Table
      label="Loans"
      rows={{ ...loans, nodes: loans.nodes.toSorted((one, other) => placeOf(one) - placeOf(other)) }}
      empty="Nothing is on loan."
      columns={[
        ["Title", title],
        ["From", ({ branch }) => branch.name],
        ["Due", (loan) => <Due loan={loan} />],
        ["Renewals", ({ renewalsLeft }) => (isPresent(renewalsLeft) ? `${renewalsLeft || "None"} left` : "No limit")],
        ["Fine", ({ fine }) => Number(fine) > 0 && money(fine), "number"],
        [
          "Actions",
          (loan) => (
            <>
              {buttons(loan)} {more?.(loan)}
            </>
          ),
          "buttons",
        ],
      ]}
    />
  );
}

export function PastLoans({ id }: { id: string }): ReactNode {
  const loans = usePages(Past, { id }, (data) => data.patron?.history);
  return (
    <>
      {!loans.data.patron?.keepsHistory && loans.total > 0 && (
        <p className="muted">
          No history is kept for this card. These stay only while a charge is unpaid, or the copy is lost.
        </p>
      )}
      <Table
        label="Past loans"
        rows={loans}
        empty={loans.data.patron?.keepsHistory ? "Nothing has been returned yet." : "No history is kept for this card."}
        columns={[
          ["Title", ({ item }) => <LentTitle item={item} />],
          ["Borrowed", ({ lentAt, branch }) => day(lentAt, branch.timeZone)],
          ["Returned", ({ returnedAt, isLost, branch }) => (isLost ? "Lost" : day(returnedAt, branch.timeZone))],
        ]}
      />
    </>
  );
}
