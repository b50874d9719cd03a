import type { FetcherParams, Observable } from "@graphiql/toolkit";
import { type ExecutionResult, getOperationAST, OperationTypeNode, parse } from "graphql";
import { createClient } from "graphql-ws";

/** A text that does not parse is none, and the server says what is wrong with it. */
export function isSubscription({ query, operationName }: FetcherParams): boolean {
  try {
    return getOperationAST(parse(query), operationName)?.operation === OperationTypeNode.SUBSCRIPTION;
  } catch {
    return false;
  }
}

interface Observer {
  next: (result: ExecutionResult) => void;
  error: (error: unknown) => void;
  complete: () => void;
}

/** Each run has a socket of its own, since a socket keeps the token that it was opened with. */
export function subscribe(operation: FetcherParams, authorization: string | null): Observable<ExecutionResult> {
  function start(observer: Observer): { unsubscribe: () => void } {
    const client = createClient({
      url: new URL("graphql", location.href).href.replace(/^http/, "ws"),
      connectionParams: authorization ? { Authorization: authorization } : undefined,
      retryAttempts: 0,
    });
    const unsubscribe = client.subscribe(operation, {
      next: (result) => observer.next(result as ExecutionResult),
      error: (cause) =>
        observer.error(Array.isArray(cause) || cause instanceof Error ? cause : { message: ending(cause) }),
      complete: () => observer.complete(),
    });
    return { unsubscribe };
  }
  // GraphiQL always passes an observer, though the type also allows three functions.
  return { subscribe: start } as Observable<ExecutionResult>;
}

function ending(event: unknown): string {
  if (!(event instanceof CloseEvent)) return "No WebSocket could be opened to /graphql.";
  return `The WebSocket was closed with code ${event.code}. ${event.reason}`.trim();
}
