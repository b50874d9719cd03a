import { type ReactNode, useState } from "react";

import { mutate, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { Action, Opener } from "../../forms/action";
import { Check, Folded, type Option, Row, Text } from "../../forms/fields";
import { Form, refused } from "../../forms/form";
import { Manage } from "../../forms/manage";
import { LookUp, optionsOf, Select } from "../../forms/menus";
import type { KeptPartnerFragment, PartnerCreateInput } from "../../generated/graphql";
import { root } from "../../site";
import { Facts, Joined } from "../../ui/lists";
import { Page } from "../../ui/page";
import { count } from "../../ui/words";
import { patrons } from "../kit/finders";
import { Detail } from "../kit/queues";
import { orNull } from "../kit/values";

graphql(`
  fragment KeptPartner on Partner {
    id name source sruUrl oaiUrl interloanUrl isSearched suppliesRecords lends borrows hasTokenToSend hasTokenHere
    card { id label: name } dialect { version schema keywordIndex titleIndex authorIndex isbnIndex }
  }
`);
const List = graphql(
  `query KeptPartners($after: String) { partners(first: 100, after: $after) { pageInfo { ...More } nodes { ...KeptPartner } } }`,
);
const Trial = graphql(`
  query PartnerTrial($id: ID!, $query: String!) { partnerSearch(partnerIds: [$id], query: $query, first: 1) { totalCount problem { message } } }
`);
const NewToken = graphql(`
  mutation DeskPartnerTokenCreate($input: PartnerTokenCreateInput!) { partnerTokenCreate(input: $input) { token errors { ...Refusal } } }
`);
const Create = graphql(`
  mutation DeskPartnerCreate($input: PartnerCreateInput!) { partnerCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskPartnerUpdate($input: PartnerUpdateInput!) { partnerUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskPartnerDelete($input: PartnerDeleteInput!) { partnerDelete(input: $input) { errors { ...Refusal } } }
`);

interface Values extends Omit<PartnerCreateInput, "cardId" | "token"> {
  card: Option | null;
  /** The token. A form keeps no draft of a field with such a name. */
  tokenPassword?: string;
  forgetsToken: boolean;
}

function inputOf({ card, forgetsToken, tokenPassword, source, dialect, ...values }: Values): PartnerCreateInput {
  return {
    ...values,
    cardId: card?.id ?? null,
    source: orNull(source) ?? undefined,
    // A stored token is never shown, so a blank one stays as it is.
    token: forgetsToken ? null : (orNull(tokenPassword) ?? undefined),
    // What is left blank takes the server's default.
    dialect: Object.fromEntries(Object.entries(dialect ?? {}).filter(([, name]) => orNull(name))),
  };
}

const rightsOf = ({ isSearched, suppliesRecords, lends, borrows }: KeptPartnerFragment): ReactNode[] => [
  isSearched && "Is searched",
  suppliesRecords && "Supplies records",
  lends && "Lends",
  borrows && "Borrows",
];

function travelOf({ lends, borrows, interloanUrl, hasTokenToSend, hasTokenHere }: KeptPartnerFragment): string {
  if (!lends && !borrows) return "";
  const lacking = [!interloanUrl && "its address", !hasTokenToSend && "its token", !hasTokenHere && "a token for it"];
  if (lacking.every(Boolean)) return "By hand";
  return lacking.some(Boolean) ? `Still needs ${lacking.filter(Boolean).join(" and ")}` : "Between the servers";
}

export default function Partners(): ReactNode {
  return (
    <Page title="Partners" lead="Other libraries to search, to copy records from, and to borrow from and lend to.">
      <Manage
        title="Libraries"
        noun="partner"
        rows={useAll(List, {}, (data) => data.partners)}
        nameOf={({ name }) => name}
        columns={[
          [
            "Name",
            ({ name, sruUrl }) => (
              <>
                <bdi>{name}</bdi>
                <Detail parts={[new URL(sruUrl).host]} />
              </>
            ),
          ],
          ["Rights", (partner) => <Joined parts={rightsOf(partner)} />],
          ["Requests travel", travelOf],
        ]}
        valuesOf={(row): Values => ({
          name: row?.name ?? "",
          source: row?.source,
          sruUrl: row?.sruUrl ?? "",
          oaiUrl: row?.oaiUrl,
          interloanUrl: row?.interloanUrl,
          dialect: row?.dialect,
          isSearched: row?.isSearched ?? true,
          suppliesRecords: row?.suppliesRecords ?? true,
          lends: row?.lends ?? false,
          borrows: row?.borrows ?? false,
          card: row?.card ?? null,
          forgetsToken: false,
        })}
        create={(values) => mutate(Create, { input: inputOf(values) })}
        update={(partnerId, values) => mutate(Update, { input: { partnerId, ...inputOf(values) } })}
        remove={(partnerId) => mutate(Delete, { input: { partnerId } })}
        warning="Its finished interlibrary loans go too. The records that were copied from it stay."
        buttons={(partner) => (
          <>
            {(partner.isSearched || partner.suppliesRecords) && (
              <Opener label="Try" title={`Try a search of ${partner.name}`}>
                {() => <TrySearch id={partner.id} />}
              </Opener>
            )}
            {(partner.lends || partner.borrows) && (
              <Opener label="Token" title={`A token for ${partner.name}`} isWide>
                {() => <Token partner={partner} />}
              </Opener>
            )}
          </>
        )}
      >
        {(row, values) => <PartnerFields partner={row} values={values} />}
      </Manage>
    </Page>
  );
}

function PartnerFields({ partner, values }: { partner?: KeptPartnerFragment; values: Values }): ReactNode {
  return (
    <>
      <Row>
        <Text name="name" label="Name" required />
        <Text name="sruUrl" label="Address for searches" hint="Its SRU server. A Stemma’s ends in /sru." required />
      </Row>
      <Row>
        <Check name="isSearched" label="Readers can search it" />
        <Check name="suppliesRecords" label="Catalogers may copy its records" />
      </Row>
      <Row>
        <Check name="lends" label="It lends to this library" />
        <Check name="borrows" label="It borrows from this library" />
      </Row>
      {values.borrows && (
        <LookUp
          name="card"
          label="Its card"
          finder={patrons}
          hint="Register it as a patron first. That card’s category gives its due days."
        />
      )}
      {(values.lends || values.borrows) && (
        <>
          <Row>
            <Text
              name="interloanUrl"
              label="Address for requests"
              hint="Only a Stemma has one. It ends in /interloans."
            />
            <Text
              name="tokenPassword"
              label="The token that it gave you"
              type="password"
              autoComplete="new-password"
              hint={partner?.hasTokenToSend ? "One is stored. Leave this blank to keep it." : undefined}
            />
          </Row>
          {partner?.hasTokenToSend && <Check name="forgetsToken" label="Forget the stored token" />}
        </>
      )}
      <Folded label="Harvesting, and a server with names of its own">
        <Row>
          <Text name="oaiUrl" label="Address for harvests" hint="Its OAI-PMH server." />
          <Text
            name="source"
            label="Source of its records"
            hint="By default its name. It cannot change later."
            readOnly={Boolean(partner)}
          />
        </Row>
        <Row>
          <Select
            name="dialect.version"
            label="Version of SRU"
            blank="The usual"
            options={optionsOf("1.1", "1.2", "2.0")}
          />
          <Text name="dialect.schema" label="Its name for MARCXML" />
          <Text name="dialect.keywordIndex" label="Index of all words" />
        </Row>
        <Row>
          <Text name="dialect.titleIndex" label="Index of titles" />
          <Text name="dialect.authorIndex" label="Index of authors" />
          <Text name="dialect.isbnIndex" label="Index of ISBNs" />
        </Row>
      </Folded>
    </>
  );
}

function TrySearch({ id }: { id: string }): ReactNode {
  const [found, setFound] = useState<number>();
  return (
    <Form
      label="Search"
      isKept
      initial={{ query: "" }}
      submit={async ({ query }) => {
        setFound(undefined);
        const [answer] = (await request(Trial, { id, query })).partnerSearch;
        setFound(answer?.totalCount ?? undefined);
        return answer?.problem ? refused("query", answer.problem.message) : { errors: [] };
      }}
    >
      <Text name="query" label="Words to search for" required />
      <p role="status">{found !== undefined && `It answers, and has ${count(found, "record")} with these words.`}</p>
    </Form>
  );
}

function Token({ partner }: { partner: KeptPartnerFragment }): ReactNode {
  const [token, setToken] = useState<string | null>();
  if (token) {
    return (
      <>
        <p role="status">Give these to its admin by a safe way. The token is not shown again.</p>
        <Facts
          facts={[
            ["Address for requests", <code>{new URL("interloans", root).href}</code>],
            ["Token", <code>{token}</code>],
          ]}
        />
      </>
    );
  }
  return (
    <div className="stack">
      <p>
        If it runs Stemma too, its server tells this one of requests and parcels with this token.
        {partner.hasTokenHere && " The token that it has now stops working."}
      </p>
      <Action
        look="primary"
        run={() => mutate(NewToken, { input: { partnerId: partner.id } })}
        done={({ token }) => setToken(token)}
      >
        Make a token
      </Action>
    </div>
  );
}
