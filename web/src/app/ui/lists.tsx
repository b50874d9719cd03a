import { Fragment, type ReactNode } from "react";

import type { Pages } from "../api/hooks";
import { Empty } from "./page";

export function More({ pages }: { pages: Pages<unknown> }): ReactNode {
  if (!pages.hasMore) return null;
  return (
    <p className="more">
      <button type="button" onClick={pages.loadMore} aria-busy={pages.isLoadingMore}>
        Show more
      </button>
      <span className="muted" role="status">
        {pages.error?.message ?? `${pages.nodes.length} of ${pages.total.toLocaleString("en")}`}
      </span>
    </p>
  );
}

/** A heading, the cell of a row, and how it is set. */
export type Column<Row> = [heading: string, cell: (row: Row) => ReactNode, look?: "number" | "buttons"];

interface TableProps<Row> {
  label: string;
  rows: Row[] | Pages<Row>;
  columns: (Column<Row> | false)[];
  empty?: ReactNode;
}

const keyOf = (row: unknown, index: number): string => (row as { id?: string }).id ?? String(index);

/** On a phone each row becomes a card, with its headings inside. */
export function Table<Row>({ label, rows, columns, empty = "There are none." }: TableProps<Row>): ReactNode {
  const nodes = Array.isArray(rows) ? rows : rows.nodes;
  const shown = columns.filter((column) => column !== false);
  if (!nodes.length) return <Empty>{empty}</Empty>;
  return (
    <>
      <table className="table" aria-label={label}>
        <thead>
          <tr>
            {shown.map(([heading, , look]) => (
              <th key={heading} scope="col" className={look}>
                {look === "buttons" ? <span className="unseen">{heading}</span> : heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {nodes.map((row, index) => (
            <tr key={keyOf(row, index)}>
              {shown.map(([heading, cell, look]) => (
                <td key={heading} data-heading={heading} className={look}>
                  <div>{cell(row)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {!Array.isArray(rows) && <More pages={rows} />}
    </>
  );
}

const isSaid = (value: ReactNode): boolean => Boolean(value) || value === 0;

/** Terms and their values. A term with no value is left out, and a list has a line for each entry. */
export function Facts({ facts }: { facts: [term: string, value: ReactNode | ReactNode[]][] }): ReactNode {
  const said = facts
    .map(([term, value]) => ({
      term,
      values: (Array.isArray(value) ? value : [value]).filter(isSaid),
    }))
    .filter(({ values }) => values.length);
  if (!said.length) return null;
  return (
    <dl className="facts">
      {said.map(({ term, values }) => (
        <div key={term}>
          <dt>{term}</dt>
          {values.map((value, index) => (
            <dd key={index}>
              <bdi>{value}</bdi>
            </dd>
          ))}
        </div>
      ))}
    </dl>
  );
}

/** The parts that are there, in a line. Each keeps its own direction of writing. */
export function Joined({ parts, by = " · " }: { parts: ReactNode[]; by?: string }): ReactNode {
  return parts.filter(isSaid).map((part, index) => (
    <Fragment key={index}>
      {index > 0 && by}
      <bdi>{part}</bdi>
    </Fragment>
  ));
}
