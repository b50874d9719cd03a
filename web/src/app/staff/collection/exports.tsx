import type { ReactNode } from "react";

import { type Payload, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Action } from "../../forms/action";
import type { ExportedTable, TablePartQuery } from "../../generated/graphql";
import { download } from "../../ui/download";
import { Facts } from "../../ui/lists";
import { Page, Section } from "../../ui/page";

const Totals = graphql(`
  query LibraryTotals {
    libraryTotals { editions copies patrons openLoans loansElsewhere openHolds readyHolds owed credit balance }
  }
`);
const Part = graphql(
  `query TablePart($table: ExportedTable!, $from: String) { tableExport(table: $table, from: $from) { csv next } }`,
);

const TABLES: ExportedTable[] = ["COPIES", "PATRONS", "LOANS", "HOLDS", "BALANCES"];

async function save(table: ExportedTable): Promise<Payload> {
  const parts: string[] = [];
  let from: string | null | undefined = null;
  do {
    const { tableExport }: TablePartQuery = await request(Part, { table, from });
    parts.push(tableExport?.csv ?? "");
    from = tableExport?.next;
  } while (from);
  download(`${table.toLowerCase()}.csv`, "text/csv", new Blob(parts));
  return { errors: [] };
}

export default function Exports(): ReactNode {
  const totals = useData(Totals, {}).libraryTotals;
  const money = useMoney();
  return (
    <Page title="Totals and tables" width="medium" lead="Compare these with another system’s after a move.">
      {totals && (
        <Facts
          facts={[
            ["Editions", totals.editions],
            ["Copies", totals.copies],
            ["Patrons", totals.patrons],
            ["Open loans", totals.openLoans],
            ["On loan elsewhere", totals.loansElsewhere],
            ["Open holds", totals.openHolds],
            ["Holds ready", totals.readyHolds],
            ["Owed", money(totals.owed)],
            ["In credit", money(totals.credit)],
            ["Balance", money(totals.balance)],
          ]}
        />
      )}
      <Section title="Tables" note="CSV files that an import reads back. All but the copies hold personal data.">
        <div className="actions">
          {TABLES.map((table) => (
            <Action key={table} look="" run={() => save(table)}>
              {`Download ${table.toLowerCase()}`}
            </Action>
          ))}
        </div>
      </Section>
    </Page>
  );
}
