import { useSuspenseQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { type Payload, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Action } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { BranchFilter, Filter } from "../../forms/filters";
import { accepted, Form } from "../../forms/form";
import type { LoanGrouping, ReportScope, TabulatedFragment } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { download } from "../../ui/download";
import { type Column, Table } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { count } from "../../ui/words";
import { Bars, Columns } from "./charts";

graphql(`
  fragment Tabulated on Report {
    columns
    csv @include(if: $csv)
    rows(first: 100, after: $after) @skip(if: $csv) { totalCount pageInfo { ...More } nodes { cells } }
  }
`);
const Loans = graphql(`
  query LoansReport($by: LoanGrouping!, $scope: ReportScope, $csv: Boolean!, $after: String) { reports { report: loans(by: $by, scope: $scope) { ...Tabulated } } }
`);
const Borrowed = graphql(
  `query BorrowedReport($scope: ReportScope, $csv: Boolean!, $after: String) { reports { report: mostBorrowed(scope: $scope) { ...Tabulated } } }`,
);
const Fines = graphql(
  `query FinesReport($scope: ReportScope, $csv: Boolean!, $after: String) { reports { report: fines(scope: $scope) { ...Tabulated } } }`,
);
const Overdue = graphql(
  `query OverdueReport($branchId: ID, $csv: Boolean!, $after: String) { reports { report: overdue(branchId: $branchId) { ...Tabulated } } }`,
);
const Debts = graphql(
  `query DebtsReport($csv: Boolean!, $after: String) { reports { report: debts { ...Tabulated } } }`,
);
const Overrides = graphql(
  `query OverridesReport($scope: ReportScope, $csv: Boolean!, $after: String) { reports { report: overrides(scope: $scope) { ...Tabulated } } }`,
);
const Pressure = graphql(
  `query PressureReport($csv: Boolean!, $after: String) { reports { report: holdPressure { ...Tabulated } } }`,
);

interface Kind {
  id: string;
  label: string;
  /** The column that is drawn, if any. */
  measure?: string;
  takes: ("days" | "branch")[];
  isOverTime?: boolean;
  ask: (
    scope: ReportScope,
    part: { csv: boolean; after?: string | null },
  ) => Promise<{ reports?: { report: TabulatedFragment } | null }>;
}

const loansBy = (by: LoanGrouping, isOverTime = false): Kind => ({
  id: by.toLowerCase(),
  label: `Loans by ${by.toLowerCase()}`,
  measure: "Loans",
  takes: ["days", "branch"],
  isOverTime,
  ask: (scope, part) => request(Loans, { by, scope, ...part }),
});

const USUAL = loansBy("MONTH", true);
const KINDS: Kind[] = [
  USUAL,
  loansBy("DAY", true),
  loansBy("WEEK", true),
  loansBy("YEAR", true),
  loansBy("BRANCH"),
  loansBy("CATEGORY"),
  loansBy("SUBJECT"),
  {
    id: "borrowed",
    label: "Most borrowed works",
    measure: "Loans",
    takes: ["days", "branch"],
    ask: (scope, part) => request(Borrowed, { scope, ...part }),
  },
  {
    id: "overdue",
    label: "Overdue loans",
    measure: "Days late",
    takes: ["branch"],
    ask: ({ branchId }, part) => request(Overdue, { branchId, ...part }),
  },
  {
    id: "fines",
    label: "Fines",
    measure: "Charged",
    takes: ["days", "branch"],
    ask: (scope, part) => request(Fines, { scope, ...part }),
  },
  {
    id: "overrides",
    label: "Overrides",
    takes: ["days", "branch"],
    ask: (scope, part) => request(Overrides, { scope, ...part }),
  },
  { id: "debts", label: "Debts", measure: "Owes", takes: [], ask: (_, part) => request(Debts, part) },
  {
    id: "holds",
    label: "Works with many holds",
    measure: "Waiting holds",
    takes: [],
    ask: (_, part) => request(Pressure, part),
  },
];

/** Each page runs the whole report again. The CSV has every row. */
const MOST_ROWS = 400;

export default function Reports(): ReactNode {
  const address = useAddress();
  const { params } = address;
  const kind = KINDS.find(({ id }) => id === params.get("report")) ?? USUAL;
  const days = { from: params.get("from"), to: params.get("to") };
  const scope = { ...days, branchId: params.get("branch") };
  async function save(): Promise<Payload> {
    download(`${kind.label}.csv`, "text/csv", (await kind.ask(scope, { csv: true })).reports?.report.csv ?? "");
    return { errors: [] };
  }
  return (
    <Page title="Reports">
      <div className="toolbar">
        <Filter name="report" label="Report" options={KINDS} isPlain />
        {kind.takes.includes("branch") && <BranchFilter />}
        {kind.takes.includes("days") && (
          <Form
            look="inline"
            label="Apply"
            initial={days}
            submit={accepted}
            onDone={(_, values) => go(address.with(values))}
          >
            <Day name="from" label="From" />
            <Day name="to" label="To" />
          </Form>
        )}
      </div>
      <Section title={kind.label} actions={<Action run={save}>Download as CSV</Action>}>
        <Report kind={kind} scope={scope} />
      </Section>
    </Page>
  );
}

async function read(kind: Kind, scope: ReportScope): Promise<{ columns: string[]; rows: string[][]; total: number }> {
  const rows: string[][] = [];
  for (let after: string | null | undefined; ;) {
    const report: TabulatedFragment | undefined = (await kind.ask(scope, { csv: false, after })).reports?.report;
    rows.push(...(report?.rows?.nodes.map(({ cells }) => cells) ?? []));
    after = report?.rows?.pageInfo.endCursor;
    if (!report?.rows?.pageInfo.hasNextPage || rows.length >= MOST_ROWS) {
      return { columns: report?.columns ?? [], rows, total: report?.rows?.totalCount ?? 0 };
    }
  }
}

function Report({ kind, scope }: { kind: Kind; scope: ReportScope }): ReactNode {
  const { columns, rows, total } = useSuspenseQuery({
    queryKey: ["report", kind.id, scope],
    queryFn: () => read(kind, scope),
  }).data;
  const measured = columns.indexOf(kind.measure ?? "");
  const points = rows.map((cells) => ({
    label: cells[0] ?? "",
    text: cells[measured] ?? "",
    value: Number(cells[measured]) || 0,
  }));
  const isNumber = (at: number): boolean => at > 0 && rows.every((cells) => /^-?[\d.]*$/.test(cells[at] ?? ""));
  return (
    <div className="stack">
      {rows.length > 0 &&
        kind.measure &&
        (kind.isOverTime ? (
          <Columns points={points} title={kind.label} />
        ) : (
          <Bars points={points} title={kind.measure} />
        ))}
      <Table
        label={kind.label}
        rows={rows}
        empty="There is nothing to report."
        columns={columns.map((name, at): Column<string[]> => [
          name,
          (cells) => <bdi>{cells[at]}</bdi>,
          isNumber(at) ? "number" : undefined,
        ])}
      />
      {total > rows.length && <p className="muted">The CSV file has all {count(total, "row")}.</p>}
    </div>
  );
}
