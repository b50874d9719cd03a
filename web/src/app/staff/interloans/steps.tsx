// The steps that staff can record for an interlibrary loan.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { LastDay } from "../../forms/last-day";
import { Action, Ask } from "../../forms/action";
import { Amount } from "../../forms/amounts";
import { Text } from "../../forms/fields";
import type { DeskInterloanFragment, InterloanStatus } from "../../generated/graphql";
import { toast } from "../../ui/toasts";
import { useDeskBranch } from "../desk/branch";
import { useOverride, WithReason } from "../kit/queues";
import { orNull } from "../kit/values";

const Receive = graphql(`
  mutation DeskInterloanReceive($input: InterloanReceiveInput!) {
    interloanReceive(input: $input) { interloan { patron { name } item { barcode destination { name } } } errors { ...Refusal } }
  }
`);
const Ship = graphql(`
  mutation DeskInterloanShip($input: InterloanShipInput!) { interloanShip(input: $input) { errors { ...Refusal } } }
`);
const Lend = graphql(`
  mutation DeskInterloanLend($input: InterloanLendInput!) { interloanLend(input: $input) { errors { ...Refusal } } }
`);
const SendBack = graphql(`
  mutation DeskInterloanSendBack($input: InterloanSendBackInput!) { interloanSendBack(input: $input) { errors { ...Refusal } } }
`);
const Complete = graphql(`
  mutation DeskInterloanComplete($input: InterloanCompleteInput!) { interloanComplete(input: $input) { errors { ...Refusal } } }
`);
const Cancel = graphql(`
  mutation DeskInterloanCancel($input: InterloanCancelInput!) { interloanCancel(input: $input) { errors { ...Refusal } } }
`);
const Decline = graphql(`
  mutation DeskInterloanDecline($input: InterloanDeclineInput!) { interloanDecline(input: $input) { errors { ...Refusal } } }
`);
const Lose = graphql(`
  mutation DeskInterloanLose($input: InterloanLoseInput!) { interloanLose(input: $input) { errors { ...Refusal } } }
`);
const Extend = graphql(`
  mutation DeskInterloanExtend($input: InterloanExtendInput!) { interloanExtend(input: $input) { errors { ...Refusal } } }
`);

type Props = { loan: DeskInterloanFragment };

/** What this library would usually do next. */
export function NextStep({ loan }: Props): ReactNode {
  const { side, status, isOpen, patron, item } = loan;
  if (!isOpen) return null;
  if (side === "LENDER") return status === "REQUESTED" ? <Shipping loan={loan} /> : <Completing loan={loan} />;
  if (status === "REQUESTED" || status === "SHIPPED") return <Receiving loan={loan} />;
  if (status === "RECEIVED" && patron) return <Lending loan={loan} />;
  return item?.status !== "ON_LOAN" && <SendingBack loan={loan} />;
}

/** The rarer steps, and those of a partner whose server does not tell of them. */
export function OtherSteps({ loan }: Props): ReactNode {
  const input = { interloanId: loan.id };
  const is = (...statuses: InterloanStatus[]): boolean => statuses.includes(loan.status);
  const [isBorrower, isLender, isByHand] = [loan.side === "BORROWER", loan.side === "LENDER", !loan.travelsByItself];
  return (
    <>
      {isByHand && isBorrower && is("REQUESTED") && (
        <Action run={() => mutate(Ship, { input })}>They have shipped it</Action>
      )}
      {isByHand && isLender && is("SHIPPED") && (
        <Action run={() => mutate(Receive, { input })}>They have received it</Action>
      )}
      {isByHand && isLender && is("SHIPPED", "RECEIVED") && (
        <Action run={() => mutate(SendBack, { input })}>They have sent it back</Action>
      )}
      {isByHand && isBorrower && is("SENT_BACK") && (
        <Action run={() => mutate(Complete, { input })}>They have it again</Action>
      )}
      {isBorrower && is("CANCELLED") && <Receiving loan={loan} />}
      {isBorrower && (is("LOST") || (is("RECEIVED") && loan.patron)) && <SendingBack loan={loan} />}
      {isLender && is("LOST") && <Completing loan={loan} />}
      {isBorrower && loan.isOpen && (
        <Ask
          opener="Set the due day"
          label="Save"
          initial={{ dueOn: loan.dueOn ?? "" }}
          submit={(values) => mutate(Extend, { input: { ...input, ...values } })}
          done="The due day is set."
        >
          <LastDay
            name="dueOn"
            ifPast="The book is already due back at the lender."
            label="The lender wants it back by"
            hint="The patron can renew up to this day."
            required
          />
        </Ask>
      )}
      {is("REQUESTED") && (isLender || isByHand) && (
        <WithReason
          opener={isLender ? "Decline" : "They declined"}
          title={`${loan.title} will not be lent`}
          label="Record the refusal"
          hint="The patron who asked can read it."
          run={(reason) => mutate(Decline, { input: { ...input, reason } })}
          done="The request is declined."
        />
      )}
      {is("REQUESTED") && (isBorrower || isByHand) && (
        <Action run={() => mutate(Cancel, { input })} confirm={`“${loan.title}” is no longer wanted.`}>
          Cancel the request
        </Action>
      )}
      {loan.isOpen && !is("REQUESTED") && (
        <Ask
          opener="It is lost"
          label="Record the loss"
          initial={{ charge: null as string | null }}
          submit={(values) => mutate(Lose, { input: { ...input, ...values } })}
          done="The loss is recorded."
        >
          <Amount
            name="charge"
            label="Charge"
            hint="For the card that has it on loan. Blank is the usual fee, and only a librarian charges less."
          />
        </Ask>
      )}
    </>
  );
}

function Shipping({ loan }: Props): ReactNode {
  const { send, field } = useOverride();
  return (
    <Ask
      opener="Ship"
      title={`Ship to ${loan.partner.name}`}
      label="Ship this copy"
      initial={{ barcode: "", isForced: false }}
      submit={({ barcode, isForced }) =>
        send(isForced, (override) => mutate(Ship, { input: { interloanId: loan.id, barcode, override } }))
      }
      done={`The copy is lent to ${loan.partner.name}.`}
    >
      <Text name="barcode" label="Barcode" hint={`Scan a copy of “${loan.title}”.`} required />
      {field}
    </Ask>
  );
}

function Receiving({ loan }: Props): ReactNode {
  const [, , locate] = useDeskBranch();
  return (
    <Ask
      opener="Receive"
      title={`${loan.title} has arrived`}
      label="Receive it"
      initial={{ dueOn: loan.dueOn, barcode: "" }}
      submit={async ({ dueOn, barcode }) =>
        mutate(Receive, { input: { interloanId: loan.id, branchId: await locate(), dueOn, barcode: orNull(barcode) } })
      }
      done={({ interloan }) => {
        const { item, patron } = interloan ?? {};
        const place = item?.destination ? `Send it to ${item.destination.name}` : "Put it on the hold shelf";
        if (item && patron) toast(`${place}, for ${patron.name}. Its barcode is ${item.barcode}.`, <></>);
        else toast("No patron is waiting for it. Send it back.", <></>);
      }}
    >
      <LastDay name="dueOn" ifPast="The book is already due back at the lender." label="The lender wants it back by" />
      <Text name="barcode" label="Barcode" hint="Scan the lender’s, or leave it blank to have one assigned." />
    </Ask>
  );
}

function Lending({ loan }: Props): ReactNode {
  const [, , locate] = useDeskBranch();
  const { send, field } = useOverride();
  return (
    <Ask
      opener="Lend"
      title={`Lend to ${loan.patron?.name}`}
      label="Lend it"
      initial={{ isForced: false }}
      submit={({ isForced }) =>
        send(isForced, async (override) =>
          mutate(Lend, { input: { interloanId: loan.id, branchId: await locate(), override } }),
        )
      }
      done="It is lent."
    >
      <p>Scanning “{loan.title}” under Check out does the same.</p>
      {field}
    </Ask>
  );
}

export function SendingBack({ loan }: { loan: { id: string; title: string; partner: { name: string } } }): ReactNode {
  return (
    <Action
      run={() => mutate(SendBack, { input: { interloanId: loan.id } })}
      confirm={`“${loan.title}” goes back to ${loan.partner.name}, and can no longer be lent here.`}
      done="It is recorded as sent back."
    >
      Send back
    </Action>
  );
}

function Completing({ loan }: Props): ReactNode {
  const [, , locate] = useDeskBranch();
  return (
    <Action
      run={async () => mutate(Complete, { input: { interloanId: loan.id, branchId: await locate() } })}
      confirm={`The copy of “${loan.title}” is checked in. Scanning it under Check in does the same, and says where it goes.`}
      done="The copy is back."
    >
      It is back
    </Action>
  );
}
