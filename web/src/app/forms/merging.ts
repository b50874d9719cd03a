// Puts together what was typed in a form and what a colleague has saved since.

type Tree = Record<string, unknown>;

export interface Merged {
  value: unknown;
  /** Both changed the same thing. The value then has what was typed. */
  clashes: boolean;
}

/** A choice from a look-up has a label, and is one value. */
const isGroup = (value: unknown): value is Tree =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !("label" in value);

const isList = (value: unknown): value is unknown[] => Array.isArray(value);

const textOf = (value: unknown): string => JSON.stringify(value ?? "");

export const isSame = (one: unknown, other: unknown): boolean => textOf(one) === textOf(other);

export function merge(base: unknown, mine: unknown, theirs: unknown): Merged {
  if (isSame(base, theirs) || isSame(mine, theirs)) return { value: mine, clashes: false };
  if (isSame(base, mine)) return { value: theirs, clashes: false };
  if (isList(base) && isList(mine) && isList(theirs)) return mergeLists(base, mine, theirs);
  if (!isGroup(base) || !isGroup(mine) || !isGroup(theirs)) return { value: mine, clashes: true };
  const parts = Object.keys({ ...theirs, ...mine }).map(
    (key) => [key, merge(base[key], mine[key], theirs[key])] as const,
  );
  return {
    value: Object.fromEntries(parts.map(([key, { value }]) => [key, value])),
    clashes: parts.some(([, { clashes }]) => clashes),
  };
}

/** An entry that was changed counts as one removed and one added. */
function mergeLists(base: unknown[], mine: unknown[], theirs: unknown[]): Merged {
  const has = (list: unknown[], entry: unknown): boolean => list.some((other) => isSame(entry, other));
  const shared = (list: unknown[], other: unknown[]): unknown[] => list.filter((entry) => has(other, entry));
  const isChangedByBoth = base.some((entry) => !has(mine, entry) && !has(theirs, entry));
  const isReordered = !isSame(shared(base, theirs), shared(theirs, base));
  if (isChangedByBoth || isReordered) return { value: mine, clashes: true };

  const value = mine.filter((entry) => has(theirs, entry) || !has(base, entry));
  for (const [at, entry] of theirs.entries()) {
    if (!has(base, entry) && !has(value, entry)) value.splice(at, 0, entry);
  }
  return { value, clashes: false };
}
