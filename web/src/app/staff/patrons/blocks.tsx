import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useRole } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Paragraphs } from "../../forms/fields";
import { Select } from "../../forms/menus";
import type { CardBlockFragment, PatronBlockKind } from "../../generated/graphql";
import { Table } from "../../ui/lists";
import { day } from "../../ui/words";
import { startingAs } from "../kit/values";

graphql(`fragment CardBlock on PatronBlock { id kind reason endsOn }`);
const Lift = graphql(
  `mutation PatronBlockLift($input: PatronBlockLiftInput!) { patronBlockLift(input: $input) { errors { ...Refusal } } }`,
);
const Block = graphql(`
  mutation PatronBlockCreate($input: PatronBlockCreateInput!) { patronBlockCreate(input: $input) { errors { ...Refusal } } }
`);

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

export function BlockCard({ patronId }: { patronId: string }): ReactNode {
  const kinds = (["BARRED", "CARD_LOST", "ADDRESS_WRONG"] as const).map((id) => ({ id, label: KINDS[id] }));
  return (
    <Ask
      opener="Block the card"
      look=""
      label="Block it"
      initial={{ kind: startingAs<PatronBlockKind>("BARRED"), reason: "", endsOn: startingAs<string | null>(null) }}
      submit={(values) => mutate(Block, { input: { patronId, ...values } })}
      done="Blocked."
    >
      <Select name="kind" label="Block" options={kinds} required />
      <Paragraphs name="reason" label="Reason" hint="Only staff read it." />
      <Day name="endsOn" label="Usable again on" hint="Blank for a block that lasts until it is lifted." />
    </Ask>
  );
}
