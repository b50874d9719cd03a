// Menus of the library's own records.

import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import type { Option } from "../../forms/fields";
import { named } from "../../forms/menus";

const Regions = graphql(
  `query RegionNames($after: String) { regions(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Vendors = graphql(
  `query VendorNames($after: String) { vendors(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Categories = graphql(
  `query CategoryNames($after: String) { patronCategories(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Staff = graphql(
  `query StaffNames($after: String) { staff(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);

export const useStaff = (): Option[] => named(useAll(Staff, {}, (data) => data.staff));
export const useRegions = (): Option[] => named(useAll(Regions, {}, (data) => data.regions));
export const useVendors = (): Option[] => named(useAll(Vendors, {}, (data) => data.vendors));
export const useCategories = (): Option[] => named(useAll(Categories, {}, (data) => data.patronCategories));
