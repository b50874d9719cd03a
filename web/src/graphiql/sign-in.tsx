import { Button, type GraphiQLPlugin } from "@graphiql/react";
import { useState } from "react";

import { readJson } from "./server";
import { currentSession, type Session, storeSession } from "./session";

const SIGN_IN = `mutation SignIn($input: SessionCreateInput!) {
  sessionCreate(input: $input) { token account { name role } errors { message } }
}`;
const SIGN_OUT = "mutation SignOut { sessionDelete { __typename } }";

interface Answer {
  data?: { sessionCreate: { token: string | null; account: Omit<Session, "token">; errors: { message: string }[] } };
  errors?: { message: string }[];
}

async function send(query: string, variables: object, token?: string): Promise<Answer> {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  return readJson(await fetch("graphql", { method: "POST", headers, body: JSON.stringify({ query, variables }) }));
}

async function signIn(form: HTMLFormElement): Promise<Session> {
  const { data, errors } = await send(SIGN_IN, { input: Object.fromEntries(new FormData(form)) });
  const payload = data?.sessionCreate;
  if (!payload?.token) throw new Error((errors ?? payload?.errors)?.map(({ message }) => message).join(" "));
  return { token: payload.token, ...payload.account };
}

function SignIn() {
  const [session, setSession] = useState(currentSession);
  const [problem, setProblem] = useState("");
  function change(next: Session | null) {
    storeSession(next);
    setSession(next);
    setProblem("");
  }
  function signOut(token: string) {
    change(null);
    send(SIGN_OUT, {}, token).catch(() =>
      setProblem("The server was not reached, so the token lasts until it expires."),
    );
  }
  return (
    <section className="pane" aria-label="Account">
      <h2>{session ? "Signed in" : "Sign in"}</h2>
      {session ? (
        <>
          <p>
            Queries run as {session.name} ({session.role.toLowerCase()}), unless they have an Authorization header.
          </p>
          <Button type="button" onClick={() => signOut(session.token)}>
            Sign out
          </Button>
        </>
      ) : (
        <form
          onSubmit={(event) => {
            event.preventDefault();
            signIn(event.currentTarget).then(change, (error: Error) => setProblem(error.message));
          }}
        >
          <p>The catalog is public. Loans, holds and the work of staff need an account.</p>
          <label>
            Username or card number <input name="username" autoComplete="username" required />
          </label>
          <label>
            Password <input name="password" type="password" autoComplete="current-password" required />
          </label>
          <Button type="submit">Sign in</Button>
        </form>
      )}
      <p role="alert">{problem}</p>
    </section>
  );
}

export const SIGN_IN_PLUGIN: GraphiQLPlugin = {
  title: "Sign-in",
  icon: () => (
    <svg viewBox="0 0 24 24" fill="none" stroke="currentColor" strokeWidth="1.5">
      <circle cx="12" cy="7" r="4.5" />
      <path d="M3 23c0-11 18-11 18 0" />
    </svg>
  ),
  content: SignIn,
};
