// Menus of the library's own records.

import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import type { Option } from "../../forms/fields";
import { named } from "../../forms/menus";
import type { ResourceNameFragment } from "../../generated/graphql";
import { count } from "../../ui/words";

const Regions = graphql(
  `query RegionNames($after: String) { regions(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Vendors = graphql(
  `query VendorNames($after: String) { vendors(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const ItemTypes = graphql(
  `query ItemTypeNames($after: String) { itemTypes(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Collections = graphql(
  `query CollectionNames($after: String) { collections(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Categories = graphql(
  `query CategoryNames($after: String) { patronCategories(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const Staff = graphql(
  `query StaffNames($after: String) { staff(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);

const Partners = graphql(`
  query PartnerNames($after: String) {
    partnerLibraries(first: 100, after: $after) { pageInfo { ...More } nodes { id label: name lends borrows suppliesRecords } }
  }
`);
const Resources = graphql(`
  query ResourceNames($after: String) {
    resources(withUnoffered: true, first: 100, after: $after) { pageInfo { ...More } nodes { ...ResourceName } }
  }
`);
const Rooms = graphql(`
  query RoomNames($id: ID!, $after: String) {
    branch(id: $id) { rooms(first: 100, after: $after) { pageInfo { ...More } nodes { id name kind seats } } }
  }
`);
const Shelves = graphql(`
  query ShelfNames($id: ID!, $after: String) {
    branch(id: $id) { shelves(first: 100, after: $after) { pageInfo { ...More } nodes { id name floor { name } room { name } } } }
  }
`);
graphql(`fragment ResourceName on Resource { id name kind isOffered branch { id name timeZone } }`);

/** A menu with one entry needs no choosing. */
export const only = (options: Option[]): string => (options.length === 1 ? (options[0]?.id ?? "") : "");

export const usePartners = (right: "lends" | "borrows" | "suppliesRecords"): Option[] =>
  useAll(Partners, {}, (data) => data.partnerLibraries).filter((partner) => partner[right]);

export const useResources = (): ResourceNameFragment[] => useAll(Resources, {}, (data) => data.resources);

/** With its branch, where there is more than one. */
export function resourceOptions(resources: ResourceNameFragment[]): Option[] {
  const isSpread = new Set(resources.map(({ branch }) => branch.id)).size > 1;
  return resources.map(({ id, name, branch }) => ({ id, label: isSpread ? `${name}, ${branch.name}` : name }));
}

export const useReservableRooms = (branchId: string): Option[] =>
  useAll(Rooms, { id: branchId }, (data) => data.branch?.rooms)
    .filter(({ kind }) => kind === "RESERVABLE")
    .map(({ id, name, seats }) => ({ id, label: seats ? `${name} (${count(seats, "seat")})` : name }));

export const useShelves = (branchId: string): Option[] =>
  useAll(Shelves, { id: branchId }, (data) => data.branch?.shelves).map(({ id, name, floor, room }) => ({
    id,
    label: [floor?.name, room?.name, name].filter(Boolean).join(" › "),
  }));

export const useStaff = (): Option[] => named(useAll(Staff, {}, (data) => data.staff));
export const useRegions = (): Option[] => named(useAll(Regions, {}, (data) => data.regions));
export const useVendors = (): Option[] => named(useAll(Vendors, {}, (data) => data.vendors));
export const useCategories = (): Option[] => named(useAll(Categories, {}, (data) => data.patronCategories));
export const useItemTypes = (): Option[] => named(useAll(ItemTypes, {}, (data) => data.itemTypes));
export const useCollections = (): Option[] => named(useAll(Collections, {}, (data) => data.collections));
