// Regions, schools and vendors.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Paragraphs, Row, Text } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { optionsOf, Select } from "../../forms/menus";
import { Page } from "../../ui/page";
import { inWords } from "../../ui/words";
import { useCodes } from "../kit/codes";
import { useRegions } from "../kit/menus";
import * as to from "./mutations";

const RegionList = graphql(
  `query Regions($after: String) { regions(first: 100, after: $after) { pageInfo { ...More } nodes { id name language { code label } } } }`,
);
const SchoolList = graphql(`
  query Schools($after: String) { schools(first: 100, after: $after) { pageInfo { ...More } nodes { id name kind region { id name } branch { id name } } } }
`);
const VendorList = graphql(`
  query Vendors($after: String) { vendors(first: 100, after: $after) { pageInfo { ...More } nodes { id name kind contact region { id name } } } }
`);

export default function Directory(): ReactNode {
  return (
    <Page title="Regions, schools and vendors">
      <Regions />
      <Schools />
      <Vendors />
    </Page>
  );
}

function Regions(): ReactNode {
  const languages = useCodes("languages");
  return (
    <Manage
      title="Regions"
      noun="region"
      rows={useAll(RegionList, {}, (data) => data.regions)}
      nameOf={({ name }) => name}
      columns={[
        ["Name", ({ name }) => name],
        ["Language", ({ language }) => language?.label],
      ]}
      valuesOf={(row) => ({ name: row?.name ?? "", language: row?.language?.code })}
      create={(input) => mutate(to.RegionCreate, { input })}
      update={(regionId, values) => mutate(to.RegionUpdate, { input: { regionId, ...values } })}
      remove={(regionId) => mutate(to.RegionDelete, { input: { regionId } })}
    >
      {() => (
        <div className="with-menu">
          <Row>
            <Text name="name" label="Name" required />
            <Select name="language" label="Main language" options={languages} />
          </Row>
        </div>
      )}
    </Manage>
  );
}

function Schools(): ReactNode {
  const [regions, branches] = [useRegions(), useBranchOptions()];
  return (
    <Manage
      title="Schools"
      noun="school"
      rows={useAll(SchoolList, {}, (data) => data.schools)}
      nameOf={({ name }) => name}
      columns={[
        ["Name", ({ name }) => name],
        ["Kind", ({ kind }) => inWords(kind)],
        ["Region", ({ region }) => region?.name],
        ["Served by", ({ branch }) => branch?.name],
      ]}
      valuesOf={(row) => ({
        name: row?.name ?? "",
        kind: row?.kind ?? "PRIMARY",
        regionId: row?.region?.id,
        branchId: row?.branch?.id,
      })}
      create={(input) => mutate(to.SchoolCreate, { input })}
      update={(schoolId, values) => mutate(to.SchoolUpdate, { input: { schoolId, ...values } })}
      remove={(schoolId) => mutate(to.SchoolDelete, { input: { schoolId } })}
    >
      {() => (
        <>
          <Text name="name" label="Name" required />
          <Row>
            <Select
              name="kind"
              label="Kind"
              options={optionsOf("PRIMARY", "SECONDARY", "VOCATIONAL", "COLLEGE", "UNIVERSITY", "OTHER")}
            />
            <Select name="regionId" label="Region" blank="None" options={regions} />
            <Select name="branchId" label="Served by" blank="No branch" options={branches} />
          </Row>
        </>
      )}
    </Manage>
  );
}

function Vendors(): ReactNode {
  const regions = useRegions();
  return (
    <Manage
      title="Vendors"
      noun="vendor"
      rows={useAll(VendorList, {}, (data) => data.vendors)}
      nameOf={({ name }) => name}
      columns={[
        ["Name", ({ name }) => name],
        ["Kind", ({ kind }) => inWords(kind)],
        ["Contact", ({ contact }) => contact],
      ]}
      valuesOf={(row) => ({
        name: row?.name ?? "",
        kind: row?.kind ?? "BOOKSELLER",
        regionId: row?.region?.id,
        contact: row?.contact,
      })}
      create={(input) => mutate(to.VendorCreate, { input })}
      update={(vendorId, values) => mutate(to.VendorUpdate, { input: { vendorId, ...values } })}
      remove={(vendorId) => mutate(to.VendorDelete, { input: { vendorId } })}
    >
      {() => (
        <>
          <Text name="name" label="Name" required />
          <Row>
            <Select
              name="kind"
              label="Kind"
              options={optionsOf("BOOKSELLER", "PUBLISHER", "EQUIPMENT", "DONOR", "OTHER")}
            />
            <Select name="regionId" label="Region" blank="None" options={regions} />
          </Row>
          <Paragraphs name="contact" label="How to reach it" />
        </>
      )}
    </Manage>
  );
}
