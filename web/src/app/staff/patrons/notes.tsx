import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Check, Paragraphs } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { Select } from "../../forms/menus";
import type { CardFragment } from "../../generated/graphql";
import { shortened } from "../../ui/words";

const Create = graphql(`
  mutation PatronNoteCreate($input: PatronNoteCreateInput!) { patronNoteCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation PatronNoteUpdate($input: PatronNoteUpdateInput!) { patronNoteUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation PatronNoteDelete($input: PatronNoteDeleteInput!) { patronNoteDelete(input: $input) { errors { ...Refusal } } }
`);

const AUDIENCES = [
  { id: "STAFF", label: "Staff only" },
  { id: "PATRON", label: "The patron too" },
];

export function Notes({ patron }: { patron: CardFragment }): ReactNode {
  return (
    <Manage
      title="Notes"
      noun="note"
      rows={patron.notes}
      nameOf={({ text }) => shortened(text, 30)}
      columns={[
        ["Note", ({ text }) => <span className="as-typed">{text}</span>],
        ["Read by", ({ audience }) => AUDIENCES.find(({ id }) => id === audience)?.label],
        ["Alert", ({ isAlert }) => (isAlert ? "Yes" : "No")],
      ]}
      valuesOf={(row) => ({
        text: row?.text ?? "",
        audience: row?.audience ?? "STAFF",
        isAlert: row?.isAlert ?? false,
      })}
      create={(values) => mutate(Create, { input: { patronId: patron.id, ...values } })}
      update={(noteId, values) => mutate(Update, { input: { noteId, ...values } })}
      remove={(noteId) => mutate(Delete, { input: { noteId } })}
    >
      {() => (
        <>
          <Paragraphs name="text" label="Note" required />
          <Select name="audience" label="Read by" options={AUDIENCES} required />
          <Check name="isAlert" label="Alert the desk whenever the card is scanned" />
        </>
      )}
    </Manage>
  );
}
