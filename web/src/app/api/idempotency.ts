// A mutation whose answer was lost is sent again with the same key, by the app or by the user, so it happens once.

import { recall, remember } from "../stored";
import { currentAccountId } from "./session";

/** After this long, the same action is taken to be a new one. */
const RETRY_WINDOW_MS = 15 * 60_000;

interface Unanswered {
  key: string;
  /** A hash of the user and the request. */
  request: number;
  barcode?: string;
  sentAt: number;
  /** Whether it is kept through a reload. One with a secret is not. */
  isKept: boolean;
}

let unanswered = recall<Unanswered[]>("sessionStorage", "unanswered") ?? [];
const inFlight = new Set<string>();

function save(next: Unanswered[]): void {
  unanswered = next.filter(({ sentAt }) => Date.now() - sentAt < RETRY_WINDOW_MS);
  const kept = unanswered.filter(({ isKept }) => isKept);
  remember("sessionStorage", "unanswered", kept.length ? kept : undefined);
}

// `crypto.randomUUID` and `crypto.subtle` are missing on a page that is served over plain HTTP.
const newKey = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

function hash(text: string): number {
  let value = 0;
  for (let at = 0; at < text.length; at++) value = (value * 131 + text.charCodeAt(at)) % 35_184_372_088_777;
  return value;
}

/** Sends a mutation with its key. The key is used again for the same request until `isAnswered` accepts a result. */
export async function withKey<Result>(
  variables: unknown,
  body: string,
  send: (key: string) => Promise<Result>,
  isAnswered: (result: Result) => boolean,
): Promise<Result> {
  const request = hash(`${currentAccountId()} ${body}`);
  const barcode = (variables as { input?: { barcode?: string } }).input?.barcode;
  save(unanswered);
  const key = unanswered.find((it) => it.request === request && !inFlight.has(it.key))?.key ?? newKey();
  const others = (): Unanswered[] => unanswered.filter((it) => it.key !== key);
  const isKept = !/password|token/i.test(JSON.stringify(variables));
  save([...others(), { key, request, barcode, sentAt: Date.now(), isKept }]);
  inFlight.add(key);
  try {
    const result = await send(key);
    // Once a copy has been scanned for something else, scanning it as before is no longer a retry.
    if (isAnswered(result)) save(others().filter((it) => !barcode || it.barcode !== barcode || it.request === request));
    return result;
  } finally {
    inFlight.delete(key);
  }
}
