import { type ReactNode, useState } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranchOptions } from "../../api/library";
import { Opener } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Row } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Select } from "../../forms/menus";
import { toast } from "../../ui/toasts";
import { count } from "../../ui/words";
import { startingAs } from "../kit/values";

const Move = graphql(
  `mutation LoansPostpone($input: LoansPostponeInput!) { loansPostpone(input: $input) { count errors { ...Refusal } } }`,
);

/** Moves the due dates that fall in a closure. */
export function Postpone({ branchId }: { branchId: string | null }): ReactNode {
  return (
    <Opener label="Postpone due dates" look="">
      {(close) => <PostponeForm branchId={branchId} close={close} />}
    </Opener>
  );
}

/** The first press only counts the loans, and so does the next if a field has changed since. */
function PostponeForm({ branchId, close }: { branchId: string | null; close: () => void }): ReactNode {
  const branches = useBranchOptions();
  const [counted, setCounted] = useState<{ asked: string; loans: number }>();
  const isCounted = (values: object): boolean => counted?.asked === JSON.stringify(values);
  return (
    <Form
      isKept
      label={counted ? "Postpone them" : "Count the loans"}
      initial={{ branchId, from: "", to: "", dueOn: startingAs<string | null>(null) }}
      submit={(values) => mutate(Move, { input: { ...values, dryRun: !isCounted(values) } })}
      onDone={(payload, values) => {
        const loans = payload.count ?? 0;
        if (!isCounted(values)) return setCounted({ asked: JSON.stringify(values), loans });
        close();
        toast(`${count(loans, "loan was", "loans were")} postponed.`);
      }}
    >
      {(values) => (
        <>
          <p>For a closure. Fines follow the new date, and no renewal is counted.</p>
          <Select name="branchId" label="Loans from" blank="All branches" options={branches} />
          <Row>
            <Day name="from" label="Due from" required />
            <Day name="to" label="Due to" required />
          </Row>
          <Day name="dueOn" label="New due day" hint="Blank for the first open day after them." />
          <p role="status">
            {counted && isCounted(values) && `${count(counted.loans, "loan is", "loans are")} due on those days.`}
          </p>
        </>
      )}
    </Form>
  );
}
