import type { Storage } from "@graphiql/toolkit";

// Other GraphiQLs may have been served from the same local port.
const PREFIX = "stemma:";
const TABS = "graphiql:tabState";
const QUERY = "graphiql:query";
const OPEN_WORK = new Set([TABS, QUERY, "graphiql:variables", "graphiql:operationName"]);

/**
 * Keeps the open tabs for as long as the window lives, and the history and settings for good.
 * So a reload loses no edits, and a new window opens with the server's first example.
 */
export function openStorage(firstQuery: string | undefined): Storage {
  const area = (key: string) => (OPEN_WORK.has(key) ? sessionStorage : localStorage);
  const keys = () =>
    [sessionStorage, localStorage]
      .flatMap((stored) => Object.keys(stored))
      .filter((key) => key.startsWith(PREFIX))
      .map((key) => key.slice(PREFIX.length));

  const storage: Storage = {
    getItem: (key) => area(key).getItem(PREFIX + key),
    setItem: (key, value) => area(key).setItem(PREFIX + key, value),
    removeItem: (key) => area(key).removeItem(PREFIX + key),
    clear: () => keys().forEach((key) => storage.removeItem(key)),
    get length() {
      return keys().length;
    },
  };

  // The list of examples is open at the start, even if the side pane was last shut.
  storage.removeItem("graphiql:docExplorerFlex");

  // After a reload GraphiQL finds the active tab by the stored query, and adds a blank tab if there is none.
  if (firstQuery !== undefined && storage.getItem(TABS) === null) {
    storage.setItem(QUERY, firstQuery);
  }
  return storage;
}
