import { type ReactNode, useState } from "react";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useRole } from "../../api/session";
import { Ask } from "../../forms/action";
import { Amount } from "../../forms/amounts";
import { Text } from "../../forms/fields";
import { optionsOf, Select } from "../../forms/menus";
import type { CardFragment, ChargedFragment, ChargeReason, PrintedFragment } from "../../generated/graphql";
import { Fines, RecentReceipts, UnpaidCharges } from "../../reader/account/fines";
import { Dialog } from "../../ui/dialog";
import { Slip } from "../../ui/slip";
import { orNull, startingAs } from "../kit/values";

const Pay = graphql(
  `mutation Pay($input: PaymentCreateInput!) { paymentCreate(input: $input) { receipt { slip { ...Printed } } errors { ...Refusal } } }`,
);
const Waive = graphql(
  `mutation Waive($input: WaiverCreateInput!) { waiverCreate(input: $input) { receipt { slip { ...Printed } } errors { ...Refusal } } }`,
);
const Refund = graphql(
  `mutation Refund($input: RefundCreateInput!) { refundCreate(input: $input) { receipt { slip { ...Printed } } errors { ...Refusal } } }`,
);
const AddCredit = graphql(
  `mutation CreditAdd($input: CreditAddInput!) { creditAdd(input: $input) { receipt { slip { ...Printed } } errors { ...Refusal } } }`,
);
const RefundCredit = graphql(
  `mutation CreditRefund($input: CreditRefundInput!) { creditRefund(input: $input) { receipt { slip { ...Printed } } errors { ...Refusal } } }`,
);
const Charge = graphql(
  `mutation Charge($input: ChargeCreateInput!) { chargeCreate(input: $input) { errors { ...Refusal } } }`,
);

const fields = (
  <>
    <Amount name="amount" label="Amount" required />
    <Text name="note" label="Note" />
  </>
);

const sum = ({ amount, note }: { amount: string; note: string }): { amount: string; note: string | null } => ({
  amount,
  note: orNull(note),
});

export function Payments({ patron: { id: patronId, balance } }: { patron: CardFragment }): ReactNode {
  const isLibrarian = useRole("LIBRARIAN");
  const [slip, setSlip] = useState<PrintedFragment>();
  const show = ({ receipt }: Payload & { receipt?: { slip: PrintedFragment } | null }): void => setSlip(receipt?.slip);
  const buttons = ({ id, owed, paid }: ChargedFragment): ReactNode => (
    <>
      {Number(owed) > 0 && (
        <Ask
          opener="Waive"
          label="Waive it"
          initial={{ amount: owed, note: "" }}
          submit={(values) => mutate(Waive, { input: { patronId, chargeIds: [id], ...sum(values) } })}
          done={show}
        >
          {fields}
        </Ask>
      )}
      {Number(paid) > 0 && (
        <Ask
          opener="Refund"
          label="Refund it"
          initial={{ amount: paid, note: "" }}
          submit={(values) => mutate(Refund, { input: { chargeId: id, ...sum(values) } })}
          done={show}
        >
          {fields}
        </Ask>
      )}
    </>
  );
  return (
    <>
      <div className="toolbar actions">
        {Number(balance) > 0 && (
          <Ask
            opener="Take a payment"
            look="primary"
            label="Record the payment"
            initial={{ amount: balance, note: "" }}
            submit={(values) => mutate(Pay, { input: { patronId, ...sum(values) } })}
            done={show}
          >
            {fields}
          </Ask>
        )}
        <Ask
          opener="Add credit"
          look=""
          label="Record the payment"
          initial={{ amount: "", note: "" }}
          submit={(values) => mutate(AddCredit, { input: { patronId, ...sum(values) } })}
          done={show}
        >
          <p>It pays what is owed, and the rest pays later charges.</p>
          {fields}
        </Ask>
        {isLibrarian && Number(balance) < 0 && (
          <Ask
            opener="Hand the credit back"
            look=""
            label="Record the refund"
            initial={{ amount: balance.slice(1), note: "" }}
            submit={(values) => mutate(RefundCredit, { input: { patronId, ...sum(values) } })}
            done={show}
          >
            {fields}
          </Ask>
        )}
        <Ask
          opener="Add a charge"
          look=""
          label="Charge it"
          initial={{ reason: startingAs<ChargeReason>("DAMAGE"), amount: "", note: "" }}
          submit={(values) => mutate(Charge, { input: { patronId, reason: values.reason, ...sum(values) } })}
          done="Charged."
        >
          <Select name="reason" label="For" options={optionsOf("DAMAGE", "OTHER")} />
          {fields}
        </Ask>
      </div>
      {isLibrarian ? <Fines id={patronId} buttons={buttons} /> : <UnpaidCharges id={patronId} />}
      {!isLibrarian && <RecentReceipts id={patronId} />}
      {slip && (
        <Dialog title="Receipt" onClose={() => setSlip(undefined)}>
          <Slip slips={[slip]} />
        </Dialog>
      )}
    </>
  );
}
