// What many pages need to know of the library.

import type { BranchNameFragment, LibraryQuery } from "../generated/graphql";
import { servedName } from "../site";
import { graphql } from "./graphql";
import { useAll, useAside } from "./hooks";

graphql(`fragment BranchName on Branch { id code name timeZone }`);
const Library = graphql(`query Library { library { name currency } }`);
const Branches = graphql(
  `query Branches($after: String) { branches(first: 100, after: $after) { pageInfo { ...More } nodes { ...BranchName } } }`,
);

export const useLibrary = (): LibraryQuery["library"] => useAside(Library, {})?.library ?? { name: servedName };

export const useBranches = (): BranchNameFragment[] => useAll(Branches, {}, (data) => data.branches);

export const useBranchOptions = (): { id: string; label: string }[] =>
  useBranches().map(({ id, name }) => ({ id, label: name }));

/** Writes an amount with the library's currency. */
export function useMoney(): (amount: string) => string {
  const { currency } = useLibrary();
  return (amount) => (currency ? `${amount}\u00a0${currency}` : amount);
}
