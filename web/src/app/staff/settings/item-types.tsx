import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Amount } from "../../forms/amounts";
import { Check, Row, Text } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { Page } from "../../ui/page";
import * as to from "./mutations";

const Types = graphql(`
  query ItemTypes($after: String) { itemTypes(first: 100, after: $after) { pageInfo { ...More } nodes { id code name isForLoan loanFee } } }
`);
const Collections = graphql(`
  query Collections($after: String) { collections(first: 100, after: $after) { pageInfo { ...More } nodes { id code name } } }
`);

const naming = (
  <Row>
    <Text name="name" label="Name" required />
    <Text name="code" label="Code" hint="Imports find it by this." required />
  </Row>
);

export default function ItemTypes(): ReactNode {
  const types = useAll(Types, {}, (data) => data.itemTypes);
  const collections = useAll(Collections, {}, (data) => data.collections);
  const money = useMoney();
  return (
    <Page
      title="Types and collections"
      lead="An exception under Loan rules gives an item type its own period and fines."
    >
      <Manage
        title="Item types"
        noun="item type"
        rows={types}
        nameOf={({ name }) => name}
        columns={[
          ["Name", ({ name }) => name],
          ["Code", ({ code }) => code],
          ["For loan", ({ isForLoan }) => (isForLoan ? "Yes" : "No")],
          ["Loan fee", ({ loanFee }) => loanFee && money(loanFee), "number"],
        ]}
        valuesOf={(row) => ({
          name: row?.name ?? "",
          code: row?.code ?? "",
          isForLoan: row?.isForLoan ?? true,
          loanFee: row?.loanFee,
        })}
        create={(input) => mutate(to.ItemTypeCreate, { input })}
        update={(itemTypeId, values) => mutate(to.ItemTypeUpdate, { input: { itemTypeId, ...values } })}
        remove={(itemTypeId) => mutate(to.ItemTypeDelete, { input: { itemTypeId } })}
      >
        {() => (
          <>
            {naming}
            <Check name="isForLoan" label="Its copies can be lent and held" />
            <Amount name="loanFee" label="Loan fee" hint="It is charged at each check-out." />
          </>
        )}
      </Manage>
      <Manage
        title="Collections"
        noun="collection"
        rows={collections}
        nameOf={({ name }) => name}
        columns={[
          ["Name", ({ name }) => name],
          ["Code", ({ code }) => code],
        ]}
        valuesOf={(row) => ({ name: row?.name ?? "", code: row?.code ?? "" })}
        create={(input) => mutate(to.CollectionCreate, { input })}
        update={(collectionId, values) => mutate(to.CollectionUpdate, { input: { collectionId, ...values } })}
        remove={(collectionId) => mutate(to.CollectionDelete, { input: { collectionId } })}
      >
        {() => naming}
      </Manage>
    </Page>
  );
}
