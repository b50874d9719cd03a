import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Ask } from "../../forms/action";
import { Paragraphs } from "../../forms/fields";
import { BranchFilter, Filter } from "../../forms/filters";
import { Due, LentTitle } from "../../reader/account/loans";
import { useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count } from "../../ui/words";
import { orNull } from "../kit/values";
import { Postpone } from "./postpone";

const Open = graphql(`
  query OpenLoans($branchId: ID, $overdue: Boolean, $after: String) {
    loans(branchId: $branchId, overdue: $overdue, after: $after) { totalCount pageInfo { ...More } nodes { ...Lent patron { id name } } }
  }
`);
const RemindOne = graphql(
  `mutation Remind($input: ReminderSendInput!) { reminderSend(input: $input) { notice { delivery } errors { ...Refusal } } }`,
);
const RemindAll = graphql(
  `mutation RemindAll($input: OverdueRemindersSendInput!) { overdueRemindersSend(input: $input) { count mailedCount errors { ...Refusal } } }`,
);

const message = <Paragraphs name="message" label="Message" hint="It stands above the list of their overdue loans." />;

export function Remind({
  patron: { id, name },
  look,
}: {
  patron: { id: string; name: string };
  look?: string;
}): ReactNode {
  return (
    <Ask
      opener="Remind"
      look={look}
      title={`Remind ${name}`}
      label="Send the reminder"
      initial={{ message: "" }}
      submit={({ message }) => mutate(RemindOne, { input: { patronId: id, message: orNull(message) } })}
      done={({ notice }) =>
        toast(
          notice?.delivery === "ACCOUNT_ONLY"
            ? "The reminder is in their account. No mail can be sent to them."
            : "The reminder is in their account, and on its way by mail.",
        )
      }
    >
      {message}
    </Ask>
  );
}

export default function Overdue(): ReactNode {
  const { params } = useAddress();
  const [branchId, overdue] = [params.get("branch"), params.get("show") !== "all"];
  const loans = usePages(Open, { branchId, overdue }, (data) => data.loans);
  const money = useMoney();
  const remindAll = (
    <Ask
      opener="Remind everyone who is overdue"
      look=""
      label="Send the reminders"
      initial={{ message: "" }}
      submit={({ message }) => mutate(RemindAll, { input: { branchId, message: orNull(message) } })}
      done={(payload) =>
        toast(
          `${count(payload.count ?? 0, "patron has", "patrons have")} a reminder in their account. ` +
            `It is mailed to ${payload.mailedCount ? `${payload.mailedCount} of them` : "nobody"}.`,
        )
      }
    >
      {message}
    </Ask>
  );
  return (
    <Page
      title="Loans and reminders"
      lead={count(loans.total, overdue ? "overdue loan" : "open loan")}
      actions={
        <>
          <Postpone branchId={branchId} />
          {remindAll}
        </>
      }
    >
      <div className="toolbar">
        <Filter
          name="show"
          label="Show"
          options={[
            { id: "overdue", label: "Overdue loans" },
            { id: "all", label: "All open loans" },
          ]}
        />
        <BranchFilter />
      </div>
      <Table
        label="Loans"
        rows={loans}
        columns={[
          ["Title", ({ item }) => <LentTitle item={item} />],
          ["Patron", ({ patron }) => patron && <Link href={`/staff/patrons/${patron.id}`}>{patron.name}</Link>],
          ["Due", (loan) => <Due loan={loan} />],
          ["Fine", ({ fine }) => money(fine), "number"],
          ["Actions", ({ patron }) => patron && <Remind patron={patron} />, "buttons"],
        ]}
      />
    </Page>
  );
}
