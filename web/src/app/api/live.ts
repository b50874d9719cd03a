import { createClient } from "graphql-ws";
import { useEffect } from "react";

import { root } from "../site";
import { cache } from "./client";
import { type Operation, textOf } from "./graphql";

const LONGEST_WAIT_MS = 30_000;

const socket = createClient({
  url: new URL("graphql", root).href.replace(/^http/, "ws"),
  lazyCloseTimeout: 5_000,
  retryAttempts: Infinity,
  shouldRetry: () => true,
  retryWait: (tries) => new Promise((resume) => setTimeout(resume, Math.min(500 * 2 ** tries, LONGEST_WAIT_MS))),
});

/** Asks some queries again whenever a public subscription has news, which it also has after each reconnection. */
export function useLive(
  subscription: Operation<unknown, { id: string }>,
  id: string,
  queries: readonly unknown[],
): void {
  useEffect(() => {
    const next = (): void =>
      void cache.invalidateQueries({ predicate: ({ queryKey }) => queries.includes(queryKey[0]) });
    // Without it the page still shows what was true when it was opened.
    const ignore = (): void => undefined;
    return socket.subscribe(
      { query: textOf(subscription), variables: { id } },
      { next, error: ignore, complete: ignore },
    );
  }, [subscription, id, queries]);
}
