import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useData } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Day } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { Form, withoutBlanks } from "../../forms/form";
import { Select } from "../../forms/menus";
import { Outcome } from "../../ui/outcome";
import { Page } from "../../ui/page";

const Served = graphql(`query ReaderServedRegions { servedRegions { id name } }`);
const Areas = graphql(`
  query ReaderServiceAreas($after: String) { serviceAreas(first: 100, after: $after) { pageInfo { ...More } nodes { region { id } towns postalCodes } } }
`);
const Apply = graphql(`
  mutation ReaderCardApplication($input: CardApplicationSubmitInput!) { cardApplicationSubmit(input: $input) { reference errors { ...Refusal } } }
`);

const BLANK = {
  givenName: "",
  familyName: "",
  street: "",
  town: "",
  postalCode: "",
  email: "",
  phone: "",
  birthDate: null,
  guardian: "",
};

const anyOf = (names: string[]): string => new Intl.ListFormat("en", { type: "disjunction" }).format(names);

/** The served regions, and a sentence for each in which only some places count. */
function useServed(): { regions: string[]; limits: string[] } {
  const regions = useData(Served, {}).servedRegions;
  const areas = useAll(Areas, {}, (data) => data.serviceAreas);
  const described = regions.map(({ id, name }) => {
    const area = areas.find(({ region }) => region.id === id);
    const [towns, postalCodes] = [area?.towns ?? [], area?.postalCodes ?? []];
    const places = [
      ...(towns.length ? [`in ${anyOf(towns)}`] : []),
      ...(postalCodes.length ? [`at a postal code that starts with ${anyOf(postalCodes)}`] : []),
    ];
    return {
      name,
      limit: places.length ? [`In ${name}, the library serves those who live ${places.join(", or ")}.`] : [],
    };
  });
  return {
    regions: described.map(({ name, limit }) => (limit.length ? `the served part of ${name}` : name)),
    limits: described.flatMap(({ limit }) => limit),
  };
}

export default function Join(): ReactNode {
  const { regions, limits } = useServed();
  const branches = useBranchOptions();
  const [reference, setReference] = useState<string | null>();
  const who = regions.length ? `Anyone who lives in ${anyOf(regions)}` : "Anyone";
  return (
    <Page
      title="Get a library card"
      kicker={<Link href="/services">Services</Link>}
      width="medium"
      lead={`${who} can apply. The card comes by post.`}
    >
      {reference ? (
        <Outcome says="Your application has been sent.">
          <ol className="steps">
            <li>
              A librarian looks at it. To ask after it, quote <strong>{reference}</strong>.
            </li>
            <li>If it is approved, your card comes by post with a letter.</li>
            <li>
              With the code in the letter, you <Link href="/join/password">choose your password</Link>.
            </li>
          </ol>
        </Outcome>
      ) : (
        <div className="stack">
          {limits.map((limit) => (
            <p key={limit}>{limit}</p>
          ))}
          <Form
            draft="card-application"
            label="Apply"
            initial={{ ...BLANK, branchId: branches.length === 1 ? (branches[0]?.id ?? "") : "" }}
            submit={(values) => mutate(Apply, { input: withoutBlanks(values) })}
            onDone={({ reference }) => setReference(reference)}
          >
            <Row>
              <Text name="givenName" label="Given name" autoComplete="given-name" />
              <Text
                name="familyName"
                label="Family name"
                autoComplete="family-name"
                hint="Or your only name."
                required
              />
            </Row>
            <Text name="street" label="Street and number" autoComplete="address-line1" required />
            <Row>
              <Text name="town" label="Town" autoComplete="address-level2" required />
              <Text name="postalCode" label="Postal code" autoComplete="postal-code" />
            </Row>
            <Row>
              <Text
                name="email"
                label="Email"
                type="email"
                autoComplete="email"
                hint="For our decision, and for notices."
              />
              <Text name="phone" label="Telephone" type="tel" autoComplete="tel" />
            </Row>
            <Row>
              <Day name="birthDate" label="Date of birth" />
              <Text name="guardian" label="Guardian" hint="For a child: a name or a card number." />
            </Row>
            <Select name="branchId" label="The branch you will use most" options={branches} required />
          </Form>
          <Link href="/join/password">My card has come, and I need a password</Link>
        </div>
      )}
    </Page>
  );
}
