import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { Action } from "../../forms/action";
import { BranchFilter, Filter } from "../../forms/filters";
import { useAddress } from "../../shell/navigation";
import { recall, remember } from "../../stored";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count, day } from "../../ui/words";
import { copyColumns } from "../kit/copy-columns";

const Idle = graphql(`
  query ToWeed($branchId: ID, $years: Int, $after: String) {
    library { weedingYears }
    copiesToWeed(branchId: $branchId, years: $years, first: 50, after: $after) { totalCount pageInfo { ...More } nodes { ...Copy lastLentOn accessionDate } }
  }
`);
const Dispose = graphql(
  `mutation Dispose($input: ItemsDisposeInput!) { itemsDispose(input: $input) { errors { ...Refusal } } }`,
);

const YEARS = [1, 2, 3, 5, 10, 20];
const MOST_AT_ONCE = 100;
const TICKS = "draft:weeding";

export default function Weeding(): ReactNode {
  const { params } = useAddress();
  const years = YEARS.find((years) => String(years) === params.get("years"));
  const copies = usePages(Idle, { branchId: params.get("branch"), years }, (data) => data.copiesToWeed);
  const [ticks, setTicks] = useState(() => recall<string[]>("sessionStorage", TICKS) ?? []);
  const ticked = copies.nodes.map(({ id }) => id).filter((id) => ticks.includes(id));
  function tick(ids: string[]): void {
    remember("sessionStorage", TICKS, ids);
    setTicks(ids);
  }
  async function dispose(): Promise<Payload> {
    for (let at = 0; at < ticked.length; at += MOST_AT_ONCE) {
      const payload = await mutate(Dispose, { input: { itemIds: ticked.slice(at, at + MOST_AT_ONCE) } });
      if (payload.errors.length) return payload;
    }
    tick(ticks.filter((id) => !ticked.includes(id)));
    toast(`${count(ticked.length, "copy is", "copies are")} marked as disposed of.`);
    return { errors: [] };
  }
  return (
    <Page
      title="Weeding"
      lead="These copies have long been idle. Tick those that should go."
      actions={<Link href="/staff/copies?show=DISPOSED_OF">Copies already disposed of</Link>}
    >
      <div className="toolbar">
        <Filter
          name="years"
          label="Idle for"
          blank={`${count(copies.data.library.weedingYears, "year")}, as usual`}
          options={YEARS.map((years) => ({ id: String(years), label: count(years, "year") }))}
        />
        <BranchFilter />
        <button onClick={() => print()}>Print</button>
        {ticked.length > 0 && (
          <Action look="primary" run={dispose} confirm="They can no longer be lent, and a clerk may delete them.">
            {`Dispose of ${count(ticked.length, "copy", "copies")}`}
          </Action>
        )}
      </div>
      <Table
        label="Idle copies"
        rows={copies}
        empty="No copy has been idle for that long."
        columns={[
          [
            "Weed",
            ({ id, title, barcode }) => (
              <input
                type="checkbox"
                aria-label={`${title}, ${barcode}`}
                checked={ticks.includes(id)}
                onChange={({ target }) => tick(target.checked ? [...ticks, id] : ticks.filter((other) => other !== id))}
              />
            ),
          ],
          ...copyColumns,
          [
            "Last lent",
            ({ lastLentOn, accessionDate }) =>
              lastLentOn ? day(lastLentOn) : accessionDate ? `Never, since ${accessionDate.slice(0, 4)}` : "Never",
          ],
        ]}
      />
    </Page>
  );
}
