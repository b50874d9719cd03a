import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Ask } from "../../forms/action";
import type { Option } from "../../forms/fields";
import { LookUp } from "../../forms/menus";
import type { CardFragment } from "../../generated/graphql";
import { patrons } from "../kit/finders";
import { startingAs } from "../kit/values";

const Merge = graphql(`
  mutation PatronMerge($input: PatronMergeInput!) { patronMerge(input: $input) { errors { ...Refusal } } }
`);

export function MergeDuplicate({ patron }: { patron: CardFragment }): ReactNode {
  const others = {
    name: `duplicates of ${patron.id}`,
    find: async (text: string) => (await patrons.find(text)).filter(({ id }) => id !== patron.id),
  };
  return (
    <Ask
      opener="Merge a duplicate"
      look=""
      label="Merge them"
      initial={{ duplicate: startingAs<Option | null>(null) }}
      submit={({ duplicate }) => mutate(Merge, { input: { patronId: patron.id, duplicateId: duplicate?.id ?? "" } })}
      done="The two are merged."
    >
      {({ duplicate }) => (
        <>
          <LookUp name="duplicate" label="The duplicate" finder={others} required />
          <p>
            Its loans, holds, money and notes move to card {patron.cardNumber}.{" "}
            {duplicate ? `Card ${duplicate.detail}` : "Its card"} then stops working. This cannot be undone.
          </p>
        </>
      )}
    </Ask>
  );
}
