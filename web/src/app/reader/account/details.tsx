import type { ReactNode } from "react";

import { mutate, type Payload, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { setSession } from "../../api/session";
import { Action } from "../../forms/action";
import { Check, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { go } from "../../shell/navigation";
import { download } from "../../ui/download";
import { Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { Enrollments } from "./schools";

const Own = graphql(`query Preferences($id: ID!) { patron(id: $id) { name email phone keepsHistory } }`);
const Export = graphql(`query DataExport($id: ID!) { patron(id: $id) { dataExport } }`);
const Update = graphql(`
  mutation PreferencesUpdate($input: PatronPreferencesUpdateInput!) { patronPreferencesUpdate(input: $input) { errors { ...Refusal } } }
`);
const Erase = graphql(
  `mutation Erase($input: PatronEraseInput!) { patronErase(input: $input) { errors { ...Refusal } } }`,
);
const ChangePassword = graphql(
  `mutation ChangePassword($input: PasswordChangeInput!) { passwordChange(input: $input) { errors { ...Refusal } } }`,
);

export function PasswordForm(): ReactNode {
  return (
    <Form
      label="Change the password"
      initial={{ currentPassword: "", newPassword: "" }}
      submit={(input) => mutate(ChangePassword, { input })}
      onDone={() => toast("Your password is changed, and other devices are signed out.")}
    >
      <Row>
        <Text
          name="currentPassword"
          label="Current password"
          type="password"
          autoComplete="current-password"
          required
        />
        <Text
          name="newPassword"
          label="New password"
          type="password"
          autoComplete="new-password"
          hint="At least 8 characters."
          required
        />
      </Row>
    </Form>
  );
}

interface DataProps {
  id: string;
  name: string;
  onErased: () => void;
}

export function DataButtons({ id, name, onErased }: DataProps): ReactNode {
  async function save(): Promise<Payload> {
    download("library-card.json", "application/json", (await request(Export, { id })).patron?.dataExport ?? "");
    return { errors: [] };
  }
  return (
    <>
      <Action look="" run={save}>
        Download all data
      </Action>
      <Action
        look=""
        confirm={`The card of ${name} is closed, and all that the library knows of them is erased. This cannot be undone.`}
        run={async () => (await request(Erase, { input: { patronId: id } })).patronErase}
        done={onErased}
      >
        Erase this card
      </Action>
    </>
  );
}

export function Details({
  id,
  isOwn,
  onChildErased,
}: {
  id: string;
  isOwn: boolean;
  onChildErased: () => void;
}): ReactNode {
  const { patron } = useData(Own, { id });
  if (!patron) return null;
  function leave(): void {
    setSession(undefined);
    go("/");
  }
  return (
    <>
      <Form
        draft={`preferences:${id}`}
        isShared
        label="Save"
        initial={patron}
        submit={({ email, phone, keepsHistory }) =>
          mutate(Update, { input: { patronId: id, email: email || null, phone: phone || null, keepsHistory } })
        }
        onDone={() => toast("Saved.")}
      >
        <Row>
          <Text name="email" label="Email" type="email" autoComplete="email" hint="Notices go here." />
          <Text name="phone" label="Telephone" type="tel" autoComplete="tel" />
        </Row>
        <Check
          name="keepsHistory"
          label="Keep a history of what was borrowed"
          hint="Turning this off also erases the history so far, for good. A loan stays while a charge for it is unpaid, or its copy is lost."
        />
      </Form>
      {isOwn && (
        <Section title="Password">
          <PasswordForm />
        </Section>
      )}
      <Enrollments id={id} />
      <Section title="What the library knows">
        <div className="actions">
          <DataButtons id={id} name={patron.name} onErased={isOwn ? leave : onChildErased} />
        </div>
      </Section>
    </>
  );
}
