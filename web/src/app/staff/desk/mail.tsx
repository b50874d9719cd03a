import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action } from "../../forms/action";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count, dayAndTime } from "../../ui/words";

const Problems = graphql(`
  query MailProblems($after: String) {
    mailProblems(after: $after) {
      totalCount pageInfo { ...More } nodes { id recipient subject problem nextAttemptAt failedAt patron { id name } }
    }
  }
`);
const Resend = graphql(
  `mutation ResendMail($input: MailResendInput!) { mailResend(input: $input) { count errors { ...Refusal } } }`,
);
const Delete = graphql(
  `mutation DeleteMail($input: MailDeleteInput!) { mailDelete(input: $input) { errors { ...Refusal } } }`,
);

export default function UnsentMail(): ReactNode {
  const mail = usePages(Problems, {}, (data) => data.mailProblems);
  const resendAll = mail.total > 0 && (
    <Action
      look=""
      run={() => mutate(Resend, { input: {} })}
      done={(payload) => toast(`${count(payload.count ?? 0, "message is", "messages are")} being sent again.`)}
    >
      Send all again
    </Action>
  );
  return (
    <Page
      title="Unsent mail"
      lead="If an address is wrong, correct it on the patron’s page, and then send the message again."
      actions={resendAll}
    >
      <Table
        label="Unsent mail"
        rows={mail}
        empty="No mail has a problem."
        columns={[
          [
            "To",
            ({ patron, recipient }) => (
              <>
                {patron && <Link href={`/staff/patrons/${patron.id}/details`}>{patron.name}</Link>}
                <div className="muted">{recipient}</div>
              </>
            ),
          ],
          ["Subject", ({ subject }) => <bdi>{subject}</bdi>],
          ["Problem", ({ problem }) => <bdi>{problem}</bdi>],
          [
            "State",
            ({ failedAt, nextAttemptAt }) =>
              failedAt ? (
                <span className="status bad">Given up {dayAndTime(failedAt)}</span>
              ) : (
                <span className="status warn">Next try {dayAndTime(nextAttemptAt)}</span>
              ),
          ],
          [
            "Actions",
            ({ id: mailId }) => (
              <>
                <Action run={() => mutate(Resend, { input: { mailId } })} done="The message is being sent again.">
                  Send again
                </Action>
                <Action
                  run={() => mutate(Delete, { input: { mailId } })}
                  confirm="The message will not be sent. A notice stays in the patron’s account."
                  done="The message is deleted."
                >
                  Delete
                </Action>
              </>
            ),
            "buttons",
          ],
        ]}
      />
    </Page>
  );
}
