// The token goes in a header and never in a cookie, so another site cannot make a request in the user's name.

import { useSyncExternalStore } from "react";

import type { Role, ViewerFragment } from "../generated/graphql";
import { forgetDrafts, recall, remember } from "../stored";
import { graphql } from "./graphql";

graphql(`fragment Viewer on Account { id username name roles branchCode }`);

export interface Session {
  account: ViewerFragment;
  /** Null once it has expired. The account stays, and so does the page, until the user signs in again or leaves. */
  token: string | null;
  isKept: boolean;
}

const stored = (): Session | undefined => recall("sessionStorage", "session") ?? recall("localStorage", "session");
const listeners = new Set<(isAnotherUser: boolean) => void>();
let current = stored();

function adopt(next: Session | undefined): void {
  const isAnotherUser = next?.account.id !== current?.account.id;
  if (isAnotherUser && current) forgetDrafts();
  current = next;
  listeners.forEach((listener) => listener(isAnotherUser));
}

export function setSession(next: Session | undefined): void {
  remember("localStorage", "session", next?.isKept ? next : undefined);
  remember("sessionStorage", "session", next?.isKept ? undefined : next);
  adopt(next);
}

addEventListener("storage", ({ key }) => key === "stemma:session" && adopt(stored()));

export function onSessionChange(listener: (isAnotherUser: boolean) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const currentToken = (): string | null => current?.token ?? null;

export const currentAccountId = (): string => current?.account.id ?? "";

export function expire(token: string): void {
  if (current?.token === token) setSession({ ...current, token: null });
}

export function useSession(): Session | undefined {
  return useSyncExternalStore(onSessionChange, () => current);
}

/** It decides only what is offered. The server decides what is allowed. */
export function useRole(role: Role): boolean {
  return useSession()?.account.roles.includes(role) ?? false;
}
