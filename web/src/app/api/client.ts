import { notifyManager, QueryClient } from "@tanstack/react-query";

import type { RefusalFragment } from "../generated/graphql";
import { root } from "../site";
import { inScreenWords } from "../ui/messages";
import { graphql, type Operation, textOf } from "./graphql";
import { withKey } from "./idempotency";
import { currentToken, expire, onSessionChange } from "./session";

graphql(`fragment Refusal on UserError { code message field }`);

/** The pauses before a mutation that got no answer is sent again. */
const RETRY_DELAYS_MS = [300, 1_000];
const MUTATION_TIMEOUT_MS = 60_000;

export interface Payload {
  errors: RefusalFragment[];
}

/** A request that got no answer, or a top-level error. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

export const unreachable = (): Failure =>
  new Failure("The library’s server cannot be reached. Check the connection, then try again.", "UNREACHABLE");

export interface Answer<Result> {
  data?: Result;
  errors?: { message: string; extensions?: { code?: string; committed?: boolean } }[];
}

export const cache = new QueryClient({
  defaultOptions: {
    queries: { staleTime: 15_000, retry: false, networkMode: "always", refetchOnWindowFocus: false },
  },
});

onSessionChange((isAnotherUser) => isAnotherUser && cache.clear());

export function authorization(token: string | null): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}

async function post<Result>(body: string, token: string | null, key?: string): Promise<Answer<Result>> {
  const response = await fetch(new URL("graphql", root), {
    method: "POST",
    headers: {
      "content-type": "application/json",
      accept: "application/json",
      ...authorization(token),
      ...(key && { "idempotency-key": key }),
    },
    body,
    signal: key ? AbortSignal.timeout(MUTATION_TIMEOUT_MS) : null,
  });
  return (await response.json()) as Answer<Result>;
}

async function postMutation<Result>(body: string, token: string | null, key: string): Promise<Answer<Result>> {
  for (const delay of [0, ...RETRY_DELAYS_MS]) {
    if (delay) await new Promise((resume) => setTimeout(resume, delay));
    const answer = await post<Result>(body, token, key).catch(() => undefined);
    if (answer) return answer;
  }
  throw new Failure(`${unreachable().message} It will not be done twice.`, "UNREACHABLE");
}

export async function request<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
): Promise<Result> {
  const token = currentToken();
  const query = textOf(operation);
  const body = JSON.stringify({ query, variables });
  const answer = /^\s*mutation\b/.test(query)
    ? await withKey(
        variables,
        body,
        (key) => postMutation<Result>(body, token, key),
        ({ data }) => Boolean(data),
      )
    : await post<Result>(body, token).catch(() => Promise.reject(unreachable()));

  const error = answer.errors?.[0];
  if (error?.extensions?.committed) {
    await refresh();
    const isExplained = error.extensions.code === "ANSWER_LOST";
    throw new Failure(isExplained ? error.message : `It was done, but cannot be shown. ${error.message}`, "COMMITTED");
  }
  const code = error?.extensions?.code;
  if (code === "UNAUTHENTICATED") {
    if (!token) throw new Failure("Your sign-in has ended. Sign in again, then try once more.", code);
    // A bad token spoils even a public request, and nothing of it was carried out.
    expire(token);
    return request(operation, variables);
  }
  if (error || !answer.data) throw new Failure(inScreenWords(error?.message ?? "The server gave no answer."), code);
  rewordRefusals(answer.data);
  return answer.data;
}

/** Gives the refusals in a mutation's payloads the screen's words for the API's fields. */
function rewordRefusals(data: object): void {
  for (const payload of Object.values(data) as (Partial<Payload> | null)[]) {
    for (const refusal of payload?.errors ?? []) refusal.message = inScreenWords(refusal.message, refusal.field ?? []);
  }
}

/** Reads again all that is on the screen, and forgets the rest. */
export async function refresh(): Promise<void> {
  cache.removeQueries({ type: "inactive" });
  await cache.invalidateQueries();
  // The cache tells the screen of fresh data in a task of its own.
  await new Promise<void>((resume) => notifyManager.schedule(resume));
}

/** Runs a mutation of one field, and gives its payload once the screen shows what it did. */
export async function mutate<Result extends Record<keyof Result, Payload>, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
): Promise<Result[keyof Result]> {
  const payload = Object.values(await request(operation, variables))[0] as Result[keyof Result];
  if (payload.errors.every(({ code }) => code === "CONFLICT")) await refresh();
  return payload;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
