import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { type Pages, usePages } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Row, Text } from "../../forms/fields";
import { Select } from "../../forms/menus";
import type { DeskIssueFragment } from "../../generated/graphql";
import { Joined, Table } from "../../ui/lists";
import { Apart, Missing, Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { day, inWords } from "../../ui/words";
import { useShelves } from "../kit/menus";
import { Detail, type Standing, Status } from "../kit/queues";
import { orNull } from "../kit/values";

graphql(`
  fragment DeskSubscription on JournalSubscription {
    id name cadence firstExpectedOn firstVolume firstNumber issuesPerVolume graceDays endsOn note
    instance { id } branch { id name } vendor { id name }
  }
`);
graphql(`
  fragment DeskIssue on SubscriptionIssue {
    id label status expectedOn isLate claimedAt receivedAt item { id barcode }
    subscription { id name branch { id name } vendor { name contact } }
  }
`);
const One = graphql(`
  query DeskSubscriptionPage($id: ID!, $after: String) {
    journalSubscription(id: $id) { ...DeskSubscription issues(after: $after) { totalCount pageInfo { ...More } nodes { ...DeskIssue } } }
  }
`);
const Receive = graphql(`
  mutation DeskIssueReceive($input: IssueReceiveInput!) { issueReceive(input: $input) { issue { label item { barcode } } errors { ...Refusal } } }
`);
const Claim = graphql(`
  mutation DeskIssueClaim($input: IssueClaimInput!) { issueClaim(input: $input) { errors { ...Refusal } } }
`);
const GiveUp = graphql(`
  mutation DeskIssueGiveUp($input: IssueGiveUpInput!) { issueGiveUp(input: $input) { errors { ...Refusal } } }
`);

export function SubscriptionPage({ id }: { id: string }): ReactNode {
  const issues = usePages(One, { id }, (data) => data.journalSubscription?.issues);
  const subscription = issues.data.journalSubscription;
  if (!subscription) return <Missing />;
  const { name, cadence, branch, vendor, note } = subscription;
  return (
    <Page
      title={name}
      kicker="Subscription"
      lead={<Joined parts={[inWords(cadence), branch.name, vendor?.name, note]} />}
      actions={<Receiving subscription={subscription} />}
    >
      <Issues label="Issues" issues={issues} empty="No issue is expected." />
    </Page>
  );
}

function standingOf({ status, isLate, receivedAt }: DeskIssueFragment): Standing {
  if (status === "RECEIVED") return [`Came ${day(receivedAt)}`, "good"];
  if (status === "MISSING") return ["Given up"];
  return isLate ? ["Late", "bad"] : ["Expected", "warn"];
}

interface IssuesProps {
  label: string;
  issues: Pages<DeskIssueFragment>;
  empty: string;
  namesJournal?: boolean;
}

export function Issues({ label, issues, empty, namesJournal = false }: IssuesProps): ReactNode {
  return (
    <Table
      label={label}
      rows={issues}
      empty={empty}
      columns={[
        [
          "Issue",
          ({ label, subscription }) => (
            <>
              <bdi>{label}</bdi>
              {namesJournal && <Detail parts={[subscription.name, subscription.branch.name]} />}
            </>
          ),
        ],
        ["Due", ({ expectedOn }) => day(expectedOn)],
        [
          "Status",
          (issue) => (
            <>
              <Status is={standingOf(issue)} />
              <Detail parts={[issue.claimedAt && !issue.receivedAt && `Claimed ${day(issue.claimedAt)}`]} />
            </>
          ),
        ],
        !namesJournal && [
          "Barcode",
          ({ item }) => item && <Link href={`/staff/copies/${item.id}`}>{item.barcode}</Link>,
        ],
        ["Actions", (issue) => <Buttons issue={issue} />, "buttons"],
      ]}
    />
  );
}

function Buttons({ issue }: { issue: DeskIssueFragment }): ReactNode {
  const { id: issueId, label, subscription } = issue;
  const isLibrarian = useRole("LIBRARIAN");
  const vendor = [subscription.vendor?.name ?? "the vendor", subscription.vendor?.contact].filter(Boolean).join(", ");
  return (
    <>
      {issue.status !== "RECEIVED" && <Receiving subscription={subscription} issue={issue} />}
      {isLibrarian && issue.isLate && (
        <>
          <Action
            run={() => mutate(Claim, { input: { issueId } })}
            confirm={`This notes that you have asked for ${label}. Write to ${vendor} yourself.`}
          >
            Claim
          </Action>
          <Action
            run={() => mutate(GiveUp, { input: { issueId } })}
            confirm={`${label} is no longer waited for. If it turns up, it can still be received.`}
          >
            Give up
          </Action>
        </>
      )}
    </>
  );
}

/** With no issue, it is one that was not predicted. */
function Receiving({
  subscription,
  issue,
}: {
  subscription: { id: string; branch: { id: string } };
  issue?: DeskIssueFragment;
}): ReactNode {
  return (
    <Ask
      opener={issue ? "Receive" : "Receive an extra issue"}
      title={issue && `${issue.label} has come`}
      label="Make it a copy"
      look={issue ? "small" : ""}
      initial={{ label: issue?.label ?? "", barcode: "", callNumber: "", shelfId: null }}
      submit={({ label, shelfId, barcode, callNumber }) =>
        mutate(Receive, {
          input: {
            subscriptionId: subscription.id,
            issueId: issue?.id,
            isExtra: !issue,
            label,
            shelfId,
            barcode: orNull(barcode),
            callNumber: orNull(callNumber),
          },
        })
      }
      done={({ issue }) => toast(`${issue?.label} is received, with the barcode ${issue?.item?.barcode}.`)}
    >
      <Text name="label" label="Its cover says" required />
      <Apart>
        <ShelfMenu branchId={subscription.branch.id} />
      </Apart>
      <Row>
        <Text name="callNumber" label="Call number" />
        <Text name="barcode" label="Barcode" hint="Blank has one assigned." />
      </Row>
    </Ask>
  );
}

function ShelfMenu({ branchId }: { branchId: string }): ReactNode {
  return <Select name="shelfId" label="Shelf" blank="Unshelved" options={useShelves(branchId)} />;
}
