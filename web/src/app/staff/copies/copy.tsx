import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Amount } from "../../forms/amounts";
import { Select } from "../../forms/menus";
import type { CopyFragment, ItemMark } from "../../generated/graphql";
import { CopyPlace, CopyStatus } from "../../reader/stock";
import { go } from "../../shell/navigation";
import { HiddenMark } from "../../reader/hidden";
import { Facts, Table } from "../../ui/lists";
import { Missing, Page, Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { day } from "../../ui/words";
import { CopyForm } from "./copy-form";

const One = graphql(`
  query OneCopy($id: ID!, $isClerk: Boolean!) {
    item(id: $id) {
      ...EditedCopy mark lastLentOn lastSeenOn earlierLoans importedStatus boundWith { id title }
      instance { id isSuppressed } currentBranch { name } destination { name }
      loan @include(if: $isClerk) { patron { id name } }
      hold @include(if: $isClerk) { patron { id name } }
    }
  }
`);
const History = graphql(`
  query CopyHistory($id: ID!, $after: String) { item(id: $id) { history(after: $after) { totalCount pageInfo { ...More } nodes { id lentAt returnedAt patron { name } } } } }
`);
const Mark = graphql(
  `mutation ItemMark($input: ItemMarkInput!) { itemMark(input: $input) { refund { amount } errors { ...Refusal } } }`,
);
const Delete = graphql(
  `mutation ItemDelete($input: ItemDeleteInput!) { itemDelete(input: $input) { errors { ...Refusal } } }`,
);

export const MARKS: { id: ItemMark; label: string }[] = [
  { id: "CIRCULATING", label: "Can be lent" },
  { id: "REFERENCE_ONLY", label: "For use in the library" },
  { id: "RESTRICTED", label: "Restricted" },
  { id: "ON_ORDER", label: "On order" },
  { id: "IN_PROCESS", label: "In process" },
  { id: "UNAVAILABLE", label: "Unavailable" },
  { id: "DAMAGED", label: "Damaged" },
  { id: "LOST", label: "Lost" },
  { id: "WITHDRAWN", label: "Withdrawn" },
  { id: "DISPOSED_OF", label: "Disposed of" },
];

export function DeleteCopy({
  copy,
  look,
  onDone,
}: {
  copy: CopyFragment;
  look?: string;
  onDone?: () => void;
}): ReactNode {
  return (
    <Action
      look={look}
      run={() => mutate(Delete, { input: { itemId: copy.id } })}
      confirm={`This copy of “${copy.title}” can be restored for 30 days.`}
      done={onDone ?? "Deleted."}
    >
      Delete
    </Action>
  );
}

export function CopyPage({ id }: { id: string }): ReactNode {
  const [isClerk, isLibrarian, money] = [useRole("CLERK"), useRole("LIBRARIAN"), useMoney()];
  const copy = useData(One, { id, isClerk }).item;
  if (!copy) return <Missing />;
  const who = (patron?: { id: string; name: string } | null): ReactNode =>
    patron && <Link href={`/staff/patrons/${patron.id}`}>{patron.name}</Link>;
  const actions = (
    <>
      {copy.instance && <Link href={`/${copy.instance.id}`}>See it in the catalog</Link>}
      {isClerk && (
        <>
          <Ask
            opener="Mark it"
            look=""
            label="Save the mark"
            initial={{ mark: copy.mark, charge: null }}
            submit={({ mark, charge }) =>
              mutate(Mark, { input: { itemId: id, mark, charge: mark === "LOST" ? charge : null } })
            }
            done={({ refund }) =>
              refund ? toast("It was paid for.", <strong>Hand back {money(refund.amount)}.</strong>) : toast("Saved.")
            }
          >
            {({ mark }) => (
              <>
                <Select
                  name="mark"
                  label="This copy is"
                  options={MARKS.filter(({ id }) => isLibrarian || id !== "DISPOSED_OF" || id === copy.mark)}
                />
                {mark === "LOST" && copy.loan && (
                  <Amount
                    name="charge"
                    label="Charge the borrower"
                    hint="Leave it blank to charge its replacement price, or else its price. Only a librarian charges less."
                  />
                )}
              </>
            )}
          </Ask>
          <DeleteCopy copy={copy} look="" onDone={() => go("/staff/copies")} />
        </>
      )}
    </>
  );
  return (
    <Page title={copy.title} kicker={`Copy ${copy.barcode ?? ""}`} actions={actions}>
      {copy.instance && <HiddenMark of={copy.instance} />}
      <Facts
        facts={[
          ["Status", <CopyStatus copy={copy} />],
          ["Status in the imported file", copy.importedStatus],
          ["Where it stands", <CopyPlace copy={copy} />],
          ["Last seen at", copy.currentBranch.name],
          ["On its way to", copy.destination?.name],
          ["Lent to", who(copy.loan?.patron)],
          ["Set aside for", who(copy.hold?.patron)],
          ["Last lent", day(copy.lastLentOn)],
          ["Last scanned", day(copy.lastSeenOn)],
          ["Loans before it was imported", copy.earlierLoans ? String(copy.earlierLoans) : null],
          ["Bound with", copy.boundWith.map(({ id, title }) => <Link href={`/${id}`}>{title}</Link>)],
          ["Note for staff", copy.note && <span className="as-typed">{copy.note}</span>],
        ]}
      />
      <Section title="Details">
        <CopyForm copy={copy} />
      </Section>
      {isLibrarian && (
        <Section title="Its loans">
          <Loans id={id} />
        </Section>
      )}
    </Page>
  );
}

function Loans({ id }: { id: string }): ReactNode {
  return (
    <Table
      label="Its loans"
      rows={usePages(History, { id }, (data) => data.item?.history)}
      empty="It has never been lent."
      columns={[
        ["Patron", ({ patron }) => patron?.name ?? "Forgotten"],
        ["Lent", ({ lentAt }) => day(lentAt)],
        ["Returned", ({ returnedAt }) => day(returnedAt)],
      ]}
    />
  );
}
