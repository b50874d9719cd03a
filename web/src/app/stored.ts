// A browser may refuse storage, or be full. The app then works on without remembering.

type Area = "localStorage" | "sessionStorage";

export function recall<T>(area: Area, key: string): T | undefined {
  try {
    return (JSON.parse(window[area].getItem(`stemma:${key}`) ?? "null") as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** With no value, forgets the key. */
export function remember(area: Area, key: string, value?: unknown): void {
  try {
    if (value === undefined) window[area].removeItem(`stemma:${key}`);
    else window[area].setItem(`stemma:${key}`, JSON.stringify(value));
  } catch {
    // What is on the screen stays there.
  }
}

export function forgetDrafts(): void {
  try {
    const drafts = Object.keys(sessionStorage).filter((key) => key.startsWith("stemma:draft:"));
    drafts.forEach((key) => sessionStorage.removeItem(key));
  } catch {
    // Then none were stored.
  }
}
