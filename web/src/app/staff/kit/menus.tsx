// Menus of the library's own records.

import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranches } from "../../api/library";
import type { Option } from "../../forms/fields";
import { Menu, named } from "../../forms/menus";
import { go, useAddress } from "../../shell/navigation";

const Regions = graphql(
  `query RegionNames($after: String) { regions(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Vendors = graphql(
  `query VendorNames($after: String) { vendors(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Categories = graphql(
  `query CategoryNames($after: String) { patronCategories(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);

export const useBranchOptions = (): Option[] => named(useBranches());
export const useRegions = (): Option[] => named(useAll(Regions, {}, (data) => data.regions));
export const useVendors = (): Option[] => named(useAll(Vendors, {}, (data) => data.vendors));
export const useCategories = (): Option[] => named(useAll(Categories, {}, (data) => data.patronCategories));

/** A menu whose choice is a parameter of the address. */
export function Filter({
  name,
  label,
  blank,
  options,
}: {
  name: string;
  label: string;
  blank?: string;
  options: Option[];
}): ReactNode {
  const address = useAddress();
  const value = address.params.get(name) ?? (blank ? null : options[0]?.id);
  return (
    <Menu
      label={label}
      blank={blank}
      options={options}
      value={value}
      onChange={(id) => go(address.with({ [name]: id }))}
    />
  );
}

export function BranchFilter(): ReactNode {
  return <Filter name="branch" label="Branch" blank="All branches" options={useBranchOptions()} />;
}
