// Who may apply for a card, and the terms of printing, forms and budgets.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useData } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { Amount } from "../../forms/amounts";
import { Paragraphs, Row, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Manage } from "../../forms/manage";
import { Select } from "../../forms/menus";
import { dayInWords } from "../../ui/clock";
import { Facts } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { useRegions } from "../kit/menus";
import { linesOf } from "../kit/values";

const Terms = graphql(`
  query KeptTerms {
    servedRegions { name }
    serviceSettings { version monthlyPrintCredit maxUploadBytes maxUploadsPerPatron uploadDays guestFormsPerHour budgetYearStartMonth }
  }
`);
const Areas = graphql(`
  query KeptAreas($after: String) { serviceAreas(first: 100, after: $after) { pageInfo { ...More } nodes { id towns postalCodes region { id name } } } }
`);
const AreaCreate = graphql(`
  mutation DeskServiceAreaCreate($input: ServiceAreaCreateInput!) { serviceAreaCreate(input: $input) { errors { ...Refusal } } }
`);
const AreaUpdate = graphql(`
  mutation DeskServiceAreaUpdate($input: ServiceAreaUpdateInput!) { serviceAreaUpdate(input: $input) { errors { ...Refusal } } }
`);
const AreaDelete = graphql(`
  mutation DeskServiceAreaDelete($input: ServiceAreaDeleteInput!) { serviceAreaDelete(input: $input) { errors { ...Refusal } } }
`);
const SettingsUpdate = graphql(`
  mutation DeskServiceSettingsUpdate($input: ServiceSettingsUpdateInput!) { serviceSettingsUpdate(input: $input) { errors { ...Refusal } } }
`);

const MEBIBYTE = 1024 * 1024;
/** A larger number could not be sent, and so would get no refusal beside its field. */
const LARGEST_INT = 2 ** 31 - 1;
const MONTHS = Array.from({ length: 12 }, (_, at) => ({
  id: String(at + 1),
  label: dayInWords(`2001-${String(at + 1).padStart(2, "0")}-01`, { month: "long" }),
}));

export default function Services(): ReactNode {
  const served = useData(Terms, {}).servedRegions.map(({ name }) => name);
  const lead = served.length
    ? `One must live in ${new Intl.ListFormat("en", { type: "disjunction" }).format(served)} to apply for a card.`
    : "No region is served, so anyone may apply for a card.";
  return (
    <Page title="Areas and limits" lead={lead}>
      <ServiceAreas />
      <Section title="Printing, forms and budgets">
        <Limits />
      </Section>
    </Page>
  );
}

function ServiceAreas(): ReactNode {
  const [areas, regions] = [useAll(Areas, {}, (data) => data.serviceAreas), useRegions()];
  const listsIn = (texts: Record<"towns" | "postalCodes", string>): Record<"towns" | "postalCodes", string[]> => ({
    towns: linesOf(texts.towns),
    postalCodes: linesOf(texts.postalCodes),
  });
  return (
    <Manage
      title="Service areas"
      noun="area"
      rows={areas}
      nameOf={({ region }) => region.name}
      columns={[
        ["Region", ({ region }) => region.name],
        ["Towns", ({ towns }) => towns.join(", ")],
        ["Postal codes", ({ postalCodes }) => postalCodes.join(", ")],
      ]}
      valuesOf={(row) => ({
        regionId: row?.region.id ?? "",
        towns: row?.towns.join("\n") ?? "",
        postalCodes: row?.postalCodes.join("\n") ?? "",
      })}
      create={(values) => mutate(AreaCreate, { input: { regionId: values.regionId, ...listsIn(values) } })}
      update={(serviceAreaId, values) => mutate(AreaUpdate, { input: { serviceAreaId, ...listsIn(values) } })}
      remove={(serviceAreaId) => mutate(AreaDelete, { input: { serviceAreaId } })}
      warning="The region stays in the directory."
    >
      {(row) => (
        <>
          {!row && (
            <Select
              name="regionId"
              label="Region"
              options={regions}
              hint="Regions are kept in the directory."
              required
            />
          )}
          <Row>
            <Paragraphs name="towns" label="Towns and villages" rows={6} hint="One on each line." />
            <Paragraphs
              name="postalCodes"
              label="Postal codes"
              rows={6}
              hint="One on each line. A code’s start is enough."
            />
          </Row>
        </>
      )}
    </Manage>
  );
}

function Limits(): ReactNode {
  const settings = useData(Terms, {}).serviceSettings;
  const money = useMoney();
  const mebibytes = Math.ceil(settings.maxUploadBytes / MEBIBYTE);
  if (!useRole("ADMIN")) {
    return (
      <>
        <p className="muted">Only an admin can change these.</p>
        <Facts
          facts={[
            ["Free printing", `${money(settings.monthlyPrintCredit)} a month on each card`],
            ["Files to print", `Up to ${settings.maxUploadsPerPatron} on a card, of ${mebibytes} MB each`],
            ["Days a file is kept", settings.uploadDays],
            ["Forms from guests", `${settings.guestFormsPerHour} an hour from one network address`],
            ["Budget years start in", MONTHS[settings.budgetYearStartMonth - 1]?.label],
          ]}
        />
      </>
    );
  }
  return (
    <Form
      draft="service-settings"
      isShared
      label="Save"
      initial={{ ...settings, maxUploadBytes: mebibytes, budgetYearStartMonth: String(settings.budgetYearStartMonth) }}
      submit={(values, { maxUploadBytes }) =>
        mutate(SettingsUpdate, {
          input: {
            ...values,
            maxUploadBytes: maxUploadBytes && Math.min(maxUploadBytes * MEBIBYTE, LARGEST_INT),
            budgetYearStartMonth: Number(values.budgetYearStartMonth),
          },
        })
      }
      onDone={() => toast("Saved.")}
    >
      <Row>
        <Amount name="monthlyPrintCredit" label="Free printing" hint="On each card, each month." required />
        <Whole name="maxUploadBytes" label="Largest file" hint="In MB, up to 200." min={1} required />
        <Whole name="maxUploadsPerPatron" label="Files on one card" min={1} required />
        <Whole name="uploadDays" label="Days a file is kept" min={1} required />
      </Row>
      <Row>
        <Whole
          name="guestFormsPerHour"
          label="Forms from guests"
          hint="In an hour, from one network address. 0 closes them to guests."
          required
        />
        <Select name="budgetYearStartMonth" label="Budget years start in" options={MONTHS} />
      </Row>
    </Form>
  );
}
