// The mutations that keep the library's own records.

import { graphql } from "../../api/graphql";

export const RegionCreate = graphql(`
  mutation RegionCreate($input: RegionCreateInput!) { regionCreate(input: $input) { errors { ...Refusal } } }
`);
export const RegionUpdate = graphql(`
  mutation RegionUpdate($input: RegionUpdateInput!) { regionUpdate(input: $input) { errors { ...Refusal } } }
`);
export const RegionDelete = graphql(`
  mutation RegionDelete($input: RegionDeleteInput!) { regionDelete(input: $input) { errors { ...Refusal } } }
`);
export const SchoolCreate = graphql(`
  mutation SchoolCreate($input: SchoolCreateInput!) { schoolCreate(input: $input) { errors { ...Refusal } } }
`);
export const SchoolUpdate = graphql(`
  mutation SchoolUpdate($input: SchoolUpdateInput!) { schoolUpdate(input: $input) { errors { ...Refusal } } }
`);
export const SchoolDelete = graphql(`
  mutation SchoolDelete($input: SchoolDeleteInput!) { schoolDelete(input: $input) { errors { ...Refusal } } }
`);
export const VendorCreate = graphql(`
  mutation VendorCreate($input: VendorCreateInput!) { vendorCreate(input: $input) { errors { ...Refusal } } }
`);
export const VendorUpdate = graphql(`
  mutation VendorUpdate($input: VendorUpdateInput!) { vendorUpdate(input: $input) { errors { ...Refusal } } }
`);
export const VendorDelete = graphql(`
  mutation VendorDelete($input: VendorDeleteInput!) { vendorDelete(input: $input) { errors { ...Refusal } } }
`);
export const BranchCreate = graphql(`
  mutation BranchCreate($input: BranchCreateInput!) { branchCreate(input: $input) { errors { ...Refusal } } }
`);
export const BranchUpdate = graphql(`
  mutation BranchUpdate($input: BranchUpdateInput!) { branchUpdate(input: $input) { errors { ...Refusal } } }
`);
export const BranchDelete = graphql(`
  mutation BranchDelete($input: BranchDeleteInput!) { branchDelete(input: $input) { errors { ...Refusal } } }
`);
export const FloorCreate = graphql(`
  mutation FloorCreate($input: FloorCreateInput!) { floorCreate(input: $input) { errors { ...Refusal } } }
`);
export const FloorUpdate = graphql(`
  mutation FloorUpdate($input: FloorUpdateInput!) { floorUpdate(input: $input) { errors { ...Refusal } } }
`);
export const FloorDelete = graphql(`
  mutation FloorDelete($input: FloorDeleteInput!) { floorDelete(input: $input) { errors { ...Refusal } } }
`);
export const RoomCreate = graphql(`
  mutation RoomCreate($input: RoomCreateInput!) { roomCreate(input: $input) { errors { ...Refusal } } }
`);
export const RoomUpdate = graphql(`
  mutation RoomUpdate($input: RoomUpdateInput!) { roomUpdate(input: $input) { errors { ...Refusal } } }
`);
export const RoomDelete = graphql(`
  mutation RoomDelete($input: RoomDeleteInput!) { roomDelete(input: $input) { errors { ...Refusal } } }
`);
export const ShelfCreate = graphql(`
  mutation ShelfCreate($input: ShelfCreateInput!) { shelfCreate(input: $input) { errors { ...Refusal } } }
`);
export const ShelfUpdate = graphql(`
  mutation ShelfUpdate($input: ShelfUpdateInput!) { shelfUpdate(input: $input) { errors { ...Refusal } } }
`);
export const ShelfDelete = graphql(`
  mutation ShelfDelete($input: ShelfDeleteInput!) { shelfDelete(input: $input) { errors { ...Refusal } } }
`);
export const PatronCategoryCreate = graphql(`
  mutation PatronCategoryCreate($input: PatronCategoryCreateInput!) { patronCategoryCreate(input: $input) { errors { ...Refusal } } }
`);
export const PatronCategoryUpdate = graphql(`
  mutation PatronCategoryUpdate($input: PatronCategoryUpdateInput!) { patronCategoryUpdate(input: $input) { errors { ...Refusal } } }
`);
export const PatronCategoryDelete = graphql(`
  mutation PatronCategoryDelete($input: PatronCategoryDeleteInput!) { patronCategoryDelete(input: $input) { errors { ...Refusal } } }
`);
export const RuleExceptionCreate = graphql(`
  mutation RuleExceptionCreate($input: RuleExceptionCreateInput!) { ruleExceptionCreate(input: $input) { errors { ...Refusal } } }
`);
export const RuleExceptionUpdate = graphql(`
  mutation RuleExceptionUpdate($input: RuleExceptionUpdateInput!) { ruleExceptionUpdate(input: $input) { errors { ...Refusal } } }
`);
export const RuleExceptionDelete = graphql(`
  mutation RuleExceptionDelete($input: RuleExceptionDeleteInput!) { ruleExceptionDelete(input: $input) { errors { ...Refusal } } }
`);
export const ItemTypeCreate = graphql(`
  mutation ItemTypeCreate($input: ItemTypeCreateInput!) { itemTypeCreate(input: $input) { errors { ...Refusal } } }
`);
export const ItemTypeUpdate = graphql(`
  mutation ItemTypeUpdate($input: ItemTypeUpdateInput!) { itemTypeUpdate(input: $input) { errors { ...Refusal } } }
`);
export const ItemTypeDelete = graphql(`
  mutation ItemTypeDelete($input: ItemTypeDeleteInput!) { itemTypeDelete(input: $input) { errors { ...Refusal } } }
`);
export const CollectionCreate = graphql(`
  mutation CollectionCreate($input: CollectionCreateInput!) { collectionCreate(input: $input) { errors { ...Refusal } } }
`);
export const CollectionUpdate = graphql(`
  mutation CollectionUpdate($input: CollectionUpdateInput!) { collectionUpdate(input: $input) { errors { ...Refusal } } }
`);
export const CollectionDelete = graphql(`
  mutation CollectionDelete($input: CollectionDeleteInput!) { collectionDelete(input: $input) { errors { ...Refusal } } }
`);
