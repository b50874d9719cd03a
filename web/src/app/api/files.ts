import { root } from "../site";
import { type Answer, authorization, Failure, type Payload, unreachable } from "./client";
import { withKey } from "./idempotency";
import { currentToken, expire } from "./session";

/** Files travel beside GraphQL, as the body of a request or of its answer. */
export async function transfer(address: string, file?: File, key?: string): Promise<Response> {
  const token = currentToken();
  const headers = { ...authorization(token), ...(key && { "idempotency-key": key }) };
  const options = { method: file ? "POST" : "GET", headers, body: file };
  const response = await fetch(new URL(address, root), options).catch(() => Promise.reject(unreachable()));
  if (response.status !== 401) return response;
  if (token) expire(token);
  throw new Failure("Your sign-in has ended. Sign in again, then try once more.");
}

/** What the server says of a file: the id of its import or cover, or the references in a PDF. */
interface Received {
  id?: string;
  text?: string;
  unreadPages?: number[];
}

/** A refusal is of the parameter that it names, or else of the field `file`. */
export async function sendFile(address: string, file: File | undefined): Promise<Payload & Received> {
  const refusal = (message: string): Payload => ({
    errors: [{ code: "INVALID", message, field: [/^`([\w-]+)`/.exec(message)?.[1] ?? "file"] }],
  });
  if (!file) return refusal("Choose a file.");
  const response = await withKey(
    {},
    `${address} ${file.size} ${file.lastModified}`,
    (key) => transfer(address, file, key),
    ({ status }) => status < 500,
  );
  const unread = { errors: [{ message: `The file was refused with status ${response.status}.` }] };
  const answer = (await response.json().catch(() => unread)) as Answer<never> & Received;
  const { id, text, unreadPages, errors } = answer;
  return errors?.[0] ? refusal(errors[0].message) : { id, text, unreadPages, errors: [] };
}
