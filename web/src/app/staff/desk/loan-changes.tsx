// What only the desk can do to an open loan.

import type { ReactNode } from "react";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Action, Opener } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Check, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import type { LentFragment, UserErrorCode } from "../../generated/graphql";
import { Loans } from "../../reader/account/loans";
import { deadlineAt, timeOf } from "../../ui/clock";
import { toast } from "../../ui/toasts";
import { useOverride } from "../kit/queues";

const ChangeDue = graphql(`
  mutation LoanDueDateChange($input: LoanDueDateChangeInput!) { loanDueDateChange(input: $input) { refund { amount } errors { ...Refusal } } }
`);
const RenewUntil = graphql(`
  mutation RenewUntil($input: LoanRenewInput!) { loanRenew(input: $input) { refund { amount } errors { ...Refusal } } }
`);
const UndoRenewal = graphql(`
  mutation LoanRenewalUndo($input: LoanRenewalUndoInput!) { loanRenewalUndo(input: $input) { refund { amount } errors { ...Refusal } } }
`);
const Claim = graphql(`
  mutation LoanClaimReturned($input: LoanClaimReturnedInput!) { loanClaimReturned(input: $input) { refund { amount } errors { ...Refusal } } }
`);

type Changed = Payload & { refund?: { amount: string } | null };

/** A patron's loans, with the desk's buttons. */
export function DeskLoans({ id }: { id: string }): ReactNode {
  return (
    <Loans
      id={id}
      more={(loan) => (
        <Opener label="Change" title={`Change the loan of ${loan.item?.title ?? "a copy"}`}>
          {(close) => <Changes loan={loan} close={close} />}
        </Opener>
      )}
    />
  );
}

function Changes({ loan, close }: { loan: LentFragment; close: () => void }): ReactNode {
  const { id: loanId, branch } = loan;
  const overriding = useOverride();
  const done =
    (news: string) =>
    ({ refund }: Changed): void => {
      close();
      toast(refund ? `${news} Hand back ${refund.amount}.` : news);
    };
  return (
    <div className="stack">
      <Form
        label="Set the due date"
        initial={{
          day: loan.dueOn,
          time: loan.hasDueTime ? timeOf(loan.dueAt, branch.timeZone) : "",
          isRenewal: false,
          isForced: false,
        }}
        submit={({ day, time, isRenewal, isForced }) =>
          overriding.send(isForced, (override: UserErrorCode[]): Promise<Changed> => {
            const input = { loanId, dueAt: deadlineAt(day, time, branch.timeZone), override };
            return isRenewal ? mutate(RenewUntil, { input }) : mutate(ChangeDue, { input });
          })
        }
        onDone={done("The due date is changed.")}
      >
        <Row>
          <Day name="day" label="Due on" required />
          <Text name="time" type="time" label="At" hint="Blank for the end of the day." />
        </Row>
        <Check name="isRenewal" label="Count it as a renewal" />
        {overriding.field}
      </Form>
      <div className="actions">
        {loan.canUndoRenewal && (
          <Action
            look=""
            run={() => mutate(UndoRenewal, { input: { loanId } })}
            done={done("The renewal is taken back.")}
          >
            Take the renewal back
          </Action>
        )}
        {!loan.claimedReturnedAt && (
          <Action
            look=""
            run={() => mutate(Claim, { input: { loanId } })}
            done={done("The copy is on the list to search for.")}
          >
            The patron claims it was returned
          </Action>
        )}
      </div>
    </div>
  );
}
