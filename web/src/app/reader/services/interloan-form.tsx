import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranchOptions } from "../../api/library";
import { Text } from "../../forms/fields";
import { Form, withoutBlanks } from "../../forms/form";
import { Select } from "../../forms/menus";
import type { InterloanRequestInput } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { toast } from "../../ui/toasts";
import { accountOf, ForWhom, useOwnCard } from "../borrower";

const Request = graphql(
  `mutation ReaderInterloanRequest($input: InterloanRequestInput!) { interloanRequest(input: $input) { errors { ...Refusal } } }`,
);

interface InterloanFormProps {
  /** The first values: a record's key, or whatever the children have fields for. */
  wanted: InterloanRequestInput;
  onDone: () => void;
  children: ReactNode;
}

export function InterloanForm({ wanted, onDone, children }: InterloanFormProps): ReactNode {
  const card = useOwnCard();
  const isInAccount = useAddress().path.startsWith("/account");
  const branches = useBranchOptions();
  return (
    <Form
      label="Request it"
      initial={{
        cardNumber: card?.cardNumber,
        pickupBranchId: card?.branch.id ?? branches[0]?.id,
        volume: "",
        ...wanted,
      }}
      submit={(values) => mutate(Request, { input: withoutBlanks(values) })}
      onDone={(_, { cardNumber }) => {
        onDone();
        const account = !isInAccount && accountOf(card, cardNumber, "requests");
        toast("It is requested. A notice comes when it is here.", account && <Link href={account}>Follow it</Link>);
      }}
    >
      {children}
      <ForWhom card={card} />
      <Select name="pickupBranchId" label="Collect it at" options={branches} required />
      <Text name="volume" label="Volume" hint="Only if it comes in several." />
      <p className="muted">The other library is told the title, and nothing about you.</p>
    </Form>
  );
}
