import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Day } from "../../forms/amounts";
import { Check, Folded, type Option, Paragraphs, Repeat, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LastDay } from "../../forms/last-day";
import { LookUp, Select } from "../../forms/menus";
import { Picture } from "../../forms/picture";
import type { EditedPatronFragment } from "../../generated/graphql";
import { go } from "../../shell/navigation";
import { Empty } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { isPresent } from "../../ui/words";
import { patrons } from "../kit/finders";
import { only, useCategories, useRegions, useStaff } from "../kit/menus";
import { changedIn, orNull, startingAs } from "../kit/values";

graphql(`
  fragment EditedPatron on Patron {
    id version name givenName middleName familyName cardNumber address phone email birthDate expiryDate keepsHistory picture guardianName
    category { id } branch { id } branches { id } region { id } guardians { id: patronId label: name } staffAccount { id: accountId }
  }
`);
const Edited = graphql(`query EditedPatron($id: ID!) { patron(id: $id) { ...EditedPatron } }`);
const Create = graphql(
  `mutation PatronCreate($input: PatronCreateInput!) { patronCreate(input: $input) { patron { id } errors { ...Refusal } } }`,
);
const Update = graphql(
  `mutation PatronUpdate($input: PatronUpdateInput!) { patronUpdate(input: $input) { errors { ...Refusal } } }`,
);

export function PatronEditor({ id }: { id: string }): ReactNode {
  const { patron } = useData(Edited, { id });
  return patron && <PatronForm patron={patron} />;
}

/** With no patron, it registers one. */
export function PatronForm({ patron }: { patron?: EditedPatronFragment }): ReactNode {
  const [branches, categories, regions] = [useBranchOptions(), useCategories(), useRegions()];
  const staff = useStaff();
  if (!branches.length || !categories.length) {
    return (
      <Empty>
        A patron needs a <Link href="/staff/branches">branch</Link> and a <Link href="/staff/rules">category</Link>. Add
        those first.
      </Empty>
    );
  }
  return (
    <Form
      draft={`patron:${patron?.id}`}
      isShared={Boolean(patron)}
      label={patron ? "Save" : "Register"}
      initial={{
        ...patron,
        name: patron?.name ?? "",
        password: "",
        categoryId: patron?.category.id ?? only(categories),
        branchId: patron?.branch.id ?? only(branches),
        regionId: patron?.region?.id,
        staffAccountId: patron?.staffAccount?.id,
        keepsHistory: patron?.keepsHistory ?? true,
        guardianIds: startingAs<(Option | null)[]>(patron?.guardians ?? []),
        otherBranchIds: startingAs<(string | null)[]>(patron?.branches.slice(1).map(({ id }) => id) ?? []),
      }}
      submit={(values, edits): Promise<Payload & { patron?: { id: string } | null }> => {
        const { name, categoryId, branchId, regionId, staffAccountId, birthDate, expiryDate, keepsHistory, picture } =
          values;
        const texts = (
          ["givenName", "middleName", "familyName", "cardNumber", "address", "phone", "email", "guardianName"] as const
        ).map((name) => [name, orNull(values[name])] as const);
        const input = {
          ...{ name, categoryId, branchId, regionId, staffAccountId, birthDate, expiryDate, keepsHistory, picture },
          ...Object.fromEntries(texts),
          password: values.password || null,
          guardianIds: values.guardianIds.flatMap((guardian) => guardian?.id ?? []),
          otherBranchIds: values.otherBranchIds.filter(isPresent),
        };
        return patron
          ? mutate(Update, { input: { patronId: patron.id, version: patron.version, ...changedIn(input, edits) } })
          : mutate(Create, { input });
      }}
      onDone={(payload) => {
        toast(patron ? "Saved." : "The patron is registered.");
        if (payload.patron) go(`/staff/patrons/${payload.patron.id}`, { replace: true });
      }}
    >
      <Row>
        <Text name="givenName" label="Given name" />
        <Text name="middleName" label="Middle name" />
        <Text name="familyName" label="Family name" />
      </Row>
      <Text name="name" label="Name to show" hint="Leave it blank to have it made from the parts above." />
      <Row>
        <Select name="categoryId" label="Category" options={categories} required />
        <Select name="branchId" label="Home branch" options={branches} required />
      </Row>
      <Row>
        <Text
          name="cardNumber"
          label="Card number"
          hint={patron ? undefined : "Leave it blank to have one assigned."}
        />
        <Text
          name="password"
          label={patron ? "New password" : "Password"}
          type="password"
          autoComplete="new-password"
          hint="At least 8 characters."
        />
        <LastDay name="expiryDate" label="Valid until" ifPast="The card is expired, and cannot borrow." />
      </Row>
      <Row>
        <Text name="email" label="Email" type="email" />
        <Text name="phone" label="Telephone" type="tel" />
        <Day name="birthDate" label="Date of birth" />
      </Row>
      <Repeat
        name="guardianIds"
        label="Guardians"
        noun="guardian"
        blank={null}
        hint="A child in a children’s category needs one."
      >
        {(path) => <LookUp name={path} label="Guardian" finder={patrons} />}
      </Repeat>
      <Folded label="Address, picture and more">
        <Paragraphs name="address" label="Address" />
        <Text name="guardianName" label="Name of a parent or carer with no card" />
        <Row>
          <Select name="regionId" label="Region" blank="None" options={regions} />
          <Select name="staffAccountId" label="Their staff account" blank="None" options={staff} />
        </Row>
        <Repeat name="otherBranchIds" label="Other branches" noun="branch" blank={null}>
          {(path) => <Select name={path} label="Branch" options={branches} />}
        </Repeat>
        <Picture name="picture" label="Picture" width={320} alt="The patron" look="portrait" />
        <Check
          name="keepsHistory"
          label="Keep a history of what they borrow"
          hint="Turning this off also erases the history so far. A loan stays while a charge for it is unpaid, or its copy is lost."
        />
      </Folded>
    </Form>
  );
}
