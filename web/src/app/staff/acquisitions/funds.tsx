import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Amount } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { Filter } from "../../forms/filters";
import { Manage } from "../../forms/manage";
import type { DeskFundFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";

graphql(`fragment DeskFund on Fund { id name year(year: $year) { year budget committed spent left } }`);
const List = graphql(`
  query DeskFunds($year: Int, $after: String) { funds(first: 100, after: $after) { pageInfo { ...More } nodes { ...DeskFund } } }
`);
const Create = graphql(`
  mutation DeskFundCreate($input: FundCreateInput!) { fundCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskFundUpdate($input: FundUpdateInput!) { fundUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskFundDelete($input: FundDeleteInput!) { fundDelete(input: $input) { errors { ...Refusal } } }
`);

const YEARS_BACK = 5;

/** With no year, the current one. */
export const useFunds = (year?: number): DeskFundFragment[] => useAll(List, { year }, (data) => data.funds);

export function Funds(): ReactNode {
  const asked = useAddress().params.get("year") ?? "";
  const year = /^\d{4}$/.test(asked) ? Number(asked) : undefined;
  const [funds, money] = [useFunds(year), useMoney()];
  const years = Array.from({ length: YEARS_BACK + 2 }, (_, at) => String(new Date().getFullYear() + 1 - at));
  const shown = year ?? funds[0]?.year.year;
  return (
    <>
      <div className="list-bar">
        <Filter
          name="year"
          label="Budget year"
          blank="The current one"
          options={years.map((id) => ({ id, label: id }))}
        />
      </div>
      <Manage
        title={shown ? `Funds in ${shown}` : "Funds"}
        noun="fund"
        rows={funds}
        nameOf={({ name }) => name}
        columns={[
          ["Name", ({ name }) => <bdi>{name}</bdi>],
          ["Budget", ({ year }) => money(year.budget), "number"],
          ["On order", ({ year }) => money(year.committed), "number"],
          ["Spent", ({ year }) => money(year.spent), "number"],
          [
            "Left",
            ({ year }) => <strong className={Number(year.left) < 0 ? "problem" : ""}>{money(year.left)}</strong>,
            "number",
          ],
        ]}
        valuesOf={(row) => ({ name: row?.name ?? "", budget: row?.year.budget ?? "" })}
        create={(values) => mutate(Create, { input: { ...values, year } })}
        update={(fundId, values) => mutate(Update, { input: { fundId, ...values, year } })}
        remove={(fundId) => mutate(Delete, { input: { fundId } })}
      >
        {() => (
          <Row>
            <Text name="name" label="Name" required />
            <Amount
              name="budget"
              label="Budget"
              hint={`For ${shown ?? "this year"} and the years after it.`}
              required
            />
          </Row>
        )}
      </Manage>
    </>
  );
}
