import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useRole } from "../../api/session";
import { Action } from "../../forms/action";
import type { CardBlockFragment, PatronBlockKind } from "../../generated/graphql";
import { Table } from "../../ui/lists";
import { day } from "../../ui/words";

graphql(`fragment CardBlock on PatronBlock { id kind reason endsOn }`);
const Lift = graphql(
  `mutation PatronBlockLift($input: PatronBlockLiftInput!) { patronBlockLift(input: $input) { errors { ...Refusal } } }`,
);

const KINDS: Record<PatronBlockKind, string> = {
  BARRED: "Barred",
  CARD_LOST: "Card reported lost",
  ADDRESS_WRONG: "Wrong address",
  LEFT_SOURCE: "Missing from the last import",
};

/** The blocks on a card, with the reasons that only staff read. */
export function CardBlocks({ blocks }: { blocks: CardBlockFragment[] }): ReactNode {
  const isLibrarian = useRole("LIBRARIAN");
  if (!blocks.length) return null;
  return (
    <div className="blocks">
      <Table
        label="Blocks on the card"
        rows={blocks}
        columns={[
          ["Block", ({ kind }) => KINDS[kind]],
          ["Reason", ({ reason }) => <span className="as-typed">{reason}</span>],
          ["Ends", ({ endsOn }) => (endsOn ? day(endsOn) : "When it is lifted")],
          [
            "Actions",
            ({ id, kind }) =>
              (isLibrarian || kind === "CARD_LOST" || kind === "ADDRESS_WRONG") && (
                <Action run={() => mutate(Lift, { input: { blockId: id } })} done="The block is lifted.">
                  Lift the block
                </Action>
              ),
            "buttons",
          ],
        ]}
      />
    </div>
  );
}
