import type { ReactNode } from "react";
import { Link, Redirect, useParams } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { Action } from "../../forms/action";
import { BranchFilter, Filter } from "../../forms/filters";
import { JumpTo } from "../../forms/jump-to";
import { useAddress } from "../../shell/navigation";
import { Guard } from "../../shell/sign-in";
import { Table } from "../../ui/lists";
import { Empty, Page, Section } from "../../ui/page";
import { day } from "../../ui/words";
import { useCategories } from "../kit/menus";
import { PatronPage } from "./patron";
import { PatronForm } from "./patron-form";

const ByCard = graphql(`query ByCard($card: String!) { patron(cardNumber: $card) { id } }`);
const Found = graphql(`
  query Patrons($query: String, $branchId: ID, $categoryId: ID, $after: String) {
    patrons(query: $query, branchId: $branchId, categoryId: $categoryId, after: $after) {
      totalCount pageInfo { ...More } nodes { id name cardNumber balance category { name } branch { name } }
    }
  }
`);
const Removed = graphql(`
  query RemovedPatrons($after: String) { deletedPatrons(after: $after) { totalCount pageInfo { ...More } nodes { id name cardNumber deletedAt } } }
`);
const Restore = graphql(
  `mutation PatronRestore($input: PatronRestoreInput!) { patronRestore(input: $input) { errors { ...Refusal } } }`,
);

export default function Patrons(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  const isLibrarian = useRole("LIBRARIAN");
  const card = useAddress().params.get("q");
  if (id === "new") {
    return (
      <Guard role="LIBRARIAN">
        <Page title="A new patron">
          <PatronForm />
        </Page>
      </Guard>
    );
  }
  if (id) return <PatronPage id={id} />;
  if (isLibrarian) return <Register />;
  return (
    <Page title="Patrons" lead="A librarian can also find a patron by name.">
      <JumpTo name="q" label="Card number" autoFocus />
      {card && <Open card={card} />}
    </Page>
  );
}

function Open({ card }: { card: string }): ReactNode {
  const { patron } = useData(ByCard, { card });
  return patron ? <Redirect to={`/staff/patrons/${patron.id}`} replace /> : <Empty>No card has this number.</Empty>;
}

function Register(): ReactNode {
  const { params } = useAddress();
  const patrons = usePages(
    Found,
    { query: params.get("q"), branchId: params.get("branch"), categoryId: params.get("category") },
    (data) => data.patrons,
  );
  const removed = usePages(Removed, {}, (data) => data.deletedPatrons);
  const money = useMoney();
  const add = (
    <Link className="button primary" href="/staff/patrons/new">
      Register a patron
    </Link>
  );
  return (
    <Page title="Patrons" actions={add}>
      <div className="toolbar">
        <JumpTo name="q" label="Name, card, phone or email" autoFocus />
        <Filter name="category" label="Category" blank="All categories" options={useCategories()} />
        <BranchFilter />
      </div>
      <Table
        label="Patrons"
        rows={patrons}
        empty="No patron was found."
        columns={[
          ["Name", ({ id, name }) => <Link href={`/staff/patrons/${id}`}>{name}</Link>],
          ["Card", ({ cardNumber }) => cardNumber],
          ["Category", ({ category }) => category.name],
          ["Branch", ({ branch }) => branch.name],
          ["Owes", ({ balance }) => Number(balance) > 0 && money(balance), "number"],
        ]}
      />
      {removed.total > 0 && (
        <Section title="Removed" note="They are erased after 30 days.">
          <Table
            label="Removed patrons"
            rows={removed}
            columns={[
              ["Name", ({ name }) => name],
              ["Card", ({ cardNumber }) => cardNumber],
              ["Removed", ({ deletedAt }) => day(deletedAt)],
              [
                "Actions",
                ({ id }) => (
                  <Action run={() => mutate(Restore, { input: { patronId: id } })} done="Restored.">
                    Restore
                  </Action>
                ),
                "buttons",
              ],
            ]}
          />
        </Section>
      )}
    </Page>
  );
}
