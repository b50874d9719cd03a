import { QueryClient } from "@tanstack/react-query";

import type { RefusalFragment } from "../generated/graphql";
import { root } from "../site";
import { graphql, type Operation, textOf } from "./graphql";
import { currentToken, expire, onSessionChange } from "./session";

graphql(`fragment Refusal on UserError { code message field }`);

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
  errors?: { message: string; extensions?: { code?: string } }[];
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

export async function request<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
): Promise<Result> {
  const token = currentToken();
  const query = textOf(operation);
  const answer = await fetch(new URL("graphql", root), {
    method: "POST",
    headers: { "content-type": "application/json", accept: "application/json", ...authorization(token) },
    body: JSON.stringify({ query, variables }),
  })
    .then((response) => response.json() as Promise<Answer<Result>>)
    .catch(() => Promise.reject(unreachable()));

  const error = answer.errors?.[0];
  const code = error?.extensions?.code;
  if (code === "UNAUTHENTICATED") {
    if (!token) throw new Failure("Your sign-in has ended. Sign in again, then try once more.", code);
    // A bad token spoils even a public request, and nothing of it was carried out.
    expire(token);
    return request(operation, variables);
  }
  if (error || !answer.data) throw new Failure(error?.message ?? "The server gave no answer.", code);
  return answer.data;
}

/** Reads again all that is on the screen, and forgets the rest. */
export async function refresh(): Promise<void> {
  cache.removeQueries({ type: "inactive" });
  await cache.invalidateQueries();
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
