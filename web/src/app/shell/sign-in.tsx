import type { ReactNode } from "react";
import { Link, Redirect } from "wouter";

import { refresh, request } from "../api/client";
import { graphql } from "../api/graphql";
import { setSession, useSession } from "../api/session";
import { Check, Text } from "../forms/fields";
import { Form } from "../forms/form";
import type { Role } from "../generated/graphql";
import { Dialog } from "../ui/dialog";
import { Page } from "../ui/page";
import { toast } from "../ui/toasts";
import { go, useAddress } from "./navigation";

const SignIn = graphql(`
  mutation SignIn($input: SessionCreateInput!) {
    sessionCreate(input: $input) { token account { ...Viewer } errors { ...Refusal } }
  }
`);
const SignOut = graphql(`mutation SignOut { sessionDelete { revokedCount } }`);

export async function signOut(): Promise<void> {
  // The request takes the token as it starts. This browser forgets it at once, even with no connection.
  const revoked = request(SignOut, {}).catch(() => undefined);
  setSession(undefined);
  go("/");
  await revoked;
  toast("You are signed out.");
}

export function SignInForm({ username = "", isKept = false }: { username?: string; isKept?: boolean }): ReactNode {
  return (
    <Form
      initial={{ username, password: "", isKept }}
      label="Sign in"
      submit={async ({ isKept, ...input }) => {
        const payload = (await request(SignIn, { input })).sessionCreate;
        if (payload.token && payload.account) {
          setSession({ token: payload.token, account: payload.account, isKept });
          if (username) void refresh();
        }
        return payload;
      }}
    >
      <Text name="username" label="Card number or username" autoComplete="username" required autoFocus={!username} />
      <Text name="password" label="Password" type="password" autoComplete="current-password" required />
      <Check name="isKept" label="Stay signed in on this computer" hint="Leave this off on a shared computer." />
    </Form>
  );
}

function AskToSignIn(): ReactNode {
  return (
    <Page title="Sign in" width="narrow" lead="Use the number on your library card. Staff use their username.">
      <div className="stack">
        <SignInForm />
        <Link href="/sign-in/reset">I have forgotten my password</Link>
        <Link href="/join/password">I have a new card, and no password yet</Link>
        <Link href="/join">I have no card</Link>
      </div>
    </Page>
  );
}

export function SignInPage(): ReactNode {
  const account = useSession()?.account;
  const next = useAddress().params.get("next");
  if (!account) return <AskToSignIn />;
  const home = account.roles.includes("PATRON") ? "/account" : "/staff";
  return <Redirect to={next && /^\/\w/.test(next) ? next : home} replace />;
}

/** Shows its children to someone who is signed in, with the role if one is named. */
export function Guard({ role, children }: { role?: Role; children: ReactNode }): ReactNode {
  const account = useSession()?.account;
  if (!account) return <AskToSignIn />;
  if (role && !account.roles.includes(role)) {
    return <Page title="Not for this account" width="narrow" lead={`This page is for a ${role.toLowerCase()}.`} />;
  }
  return children;
}

/** Opens over the page, so that a half-filled form is still there afterwards. */
export function SignInAgain(): ReactNode {
  const session = useSession();
  if (!session || session.token) return null;
  return (
    <Dialog title="Sign in again" closeLabel="Sign out" isFirm onClose={() => setSession(undefined)}>
      <p>Your sign-in has ended. What you were typing is still on the page.</p>
      <SignInForm username={session.account.username} isKept={session.isKept} />
    </Dialog>
  );
}
