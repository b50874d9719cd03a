import type { ReactNode } from "react";

import { mutate } from "../api/client";
import { graphql } from "../api/graphql";
import { Text } from "../forms/fields";
import { Form } from "../forms/form";
import { Page, Section } from "../ui/page";
import { toast } from "../ui/toasts";
import { go } from "./navigation";

const Ask = graphql(
  `mutation ResetRequest($input: PasswordResetRequestInput!) { passwordResetRequest(input: $input) { errors { ...Refusal } } }`,
);
const Reset = graphql(
  `mutation Reset($input: PasswordResetInput!) { passwordReset(input: $input) { username errors { ...Refusal } } }`,
);

export default function PasswordReset(): ReactNode {
  return (
    <Page title="A new password" width="narrow" lead="We mail you a code, which works for an hour.">
      <Form
        label="Mail me a code"
        initial={{ cardNumberOrEmail: "" }}
        isKept
        submit={(input) => mutate(Ask, { input })}
        onDone={() => toast("If that card has an email address, a code is on its way.")}
      >
        <Text name="cardNumberOrEmail" label="Card number or email" required />
      </Form>
      <Section title="When you have the code">
        <SetPassword />
      </Section>
    </Page>
  );
}

/** The code is from a mail, or from the letter that came with a card. */
export function SetPassword(): ReactNode {
  return (
    <Form
      label="Set the password"
      initial={{ code: "", password: "" }}
      submit={(input) => mutate(Reset, { input })}
      onDone={({ username }) => {
        go("/sign-in");
        toast(`The password is set. Sign in with the card number ${username}.`);
      }}
    >
      <Text name="code" label="Code" autoComplete="one-time-code" required />
      <Text
        name="password"
        label="New password"
        type="password"
        autoComplete="new-password"
        hint="At least 8 characters."
        required
      />
    </Form>
  );
}
