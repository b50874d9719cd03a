// Addresses are relative to the page, so that the server can sit behind a path prefix.

import type { Fetcher, FetcherParams, SyncExecutionResult } from "@graphiql/toolkit";

import { operationNames } from "./operations";
import { currentSession } from "./session";
import { isSubscription, subscribe } from "./subscriptions";

export interface Example {
  name: string;
  topic: string;
  query: string;
}

export async function fetchExamples(): Promise<Example[]> {
  return readJson(await fetch("graphiql/examples.json"));
}

export const fetcher: Fetcher = (given, options) => {
  const operation = withoutStaleName(given);
  const headers = new Headers({
    accept: "application/graphql-response+json, application/json;q=0.9",
    "content-type": "application/json",
  });
  const session = currentSession();
  if (session) headers.set("authorization", `Bearer ${session.token}`);
  for (const [name, value] of Object.entries(options?.headers ?? {})) {
    headers.set(name, String(value));
  }
  if (isSubscription(operation)) return subscribe(operation, headers.get("authorization"));
  return fetch("graphql", { method: "POST", headers, body: JSON.stringify(operation) }).then(
    readJson<SyncExecutionResult>,
  );
};

/** For a moment after a change of tab, GraphiQL still names the operation of the tab before. */
function withoutStaleName(operation: FetcherParams): FetcherParams {
  const { query, operationName } = operation;
  return operationName && operationNames(query).includes(operationName)
    ? operation
    : { ...operation, operationName: undefined };
}

/** A refused query still has a JSON body that says why. A proxy's error page has only its status. */
export async function readJson<T>(response: Response): Promise<T> {
  if (!response.headers.get("content-type")?.includes("json")) {
    throw new Error(`${response.url} answered with status ${response.status} and no JSON`);
  }
  return (await response.json()) as T;
}
