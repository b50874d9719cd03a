export interface Session {
  token: string;
  name: string;
  role: string;
}

const KEY = "stemma:graphiql-session";

/** A session lasts as long as the window, so that it does not outlive its user at a shared computer. */
export const currentSession = (): Session | null => JSON.parse(sessionStorage.getItem(KEY) ?? "null") as Session | null;

export function storeSession(session: Session | null): void {
  sessionStorage.setItem(KEY, JSON.stringify(session));
}
