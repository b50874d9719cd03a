import type { ReactNode } from "react";
import { Link } from "wouter";

import type { Payload } from "../api/client";
import type { Pages } from "../api/hooks";
import { Action } from "./action";
import { Form } from "./form";
import { closeTo, useAddress } from "../shell/navigation";
import { Dialog } from "../ui/dialog";
import { type Column, Table } from "../ui/lists";
import { Section } from "../ui/page";
import { toast } from "../ui/toasts";

interface ManageProps<Row, Values> {
  title: string;
  /** One of them, with no article. It also names the parameter that opens the form. */
  noun: string;
  rows: Row[] | Pages<Row>;
  columns: (Column<Row> | false)[];
  nameOf: (row: Row) => string;
  /** The form's values for a row, or for a new one. */
  valuesOf: (row?: Row) => Values;
  create: (values: Values) => Promise<Payload>;
  update?: (id: string, values: Values) => Promise<Payload>;
  remove?: (id: string) => Promise<Payload>;
  /** What else a deletion does. */
  warning?: string;
  /** More buttons for a row. */
  buttons?: (row: Row) => ReactNode;
  children: (row: Row | undefined, values: Values) => ReactNode;
}

/** A list of records, with a form to add or edit one. The open form is in the address. */
export function Manage<Row extends { id: string }, Values extends object>(props: ManageProps<Row, Values>): ReactNode {
  const { title, noun, rows, nameOf, update, remove } = props;
  const address = useAddress();
  const parameter = `edit-${noun.replaceAll(" ", "-")}`;
  const open = address.params.get(parameter);
  const edited = (Array.isArray(rows) ? rows : rows.nodes).find(({ id }) => id === open);
  const close = (): void => closeTo(address.with({ [parameter]: null }));

  const buttons = (row: Row): ReactNode => (
    <>
      {update && (
        <Link className="button small" href={address.with({ [parameter]: row.id })} aria-label={`Edit ${nameOf(row)}`}>
          Edit
        </Link>
      )}
      {props.buttons?.(row)}
      {remove && (
        <Action
          run={() => remove(row.id)}
          confirm={`Delete the ${noun} “${nameOf(row)}”? ${props.warning ?? ""}`}
          done="Deleted."
        >
          Delete
        </Action>
      )}
    </>
  );
  const add = (
    <Link className="button small" href={address.with({ [parameter]: "new" })}>
      Add {noun}
    </Link>
  );
  return (
    <Section title={title} actions={add}>
      <Table
        label={title}
        rows={rows}
        columns={[...props.columns, ["Actions", buttons, "buttons"]]}
        empty="There are none yet."
      />
      {(edited ?? open === "new") && (
        <Dialog title={edited ? `Edit ${nameOf(edited)}` : `New ${noun}`} isWide onClose={close}>
          <Form
            draft={`${address.path}:${noun}:${open}`}
            isShared={Boolean(edited)}
            initial={props.valuesOf(edited)}
            label="Save"
            submit={(values) => (edited && update ? update(edited.id, values) : props.create(values))}
            onDone={() => {
              close();
              toast("Saved.");
            }}
          >
            {(values) => props.children(edited, values)}
          </Form>
        </Dialog>
      )}
    </Section>
  );
}
