import { type ReactNode, useEffect, useRef, useState } from "react";
import { Link } from "wouter";

import { messageOf, mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { useSession } from "../../api/session";
import { Day } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { named, Select } from "../../forms/menus";
import type { ShelfFindingFragment, ShelfProblem } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { recall, remember } from "../../stored";
import { isDay, today } from "../../ui/clock";
import { Table } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { count, day } from "../../ui/words";
import { useDeskBranch } from "../desk/branch";
import { type Outcome, Scanner } from "../desk/scanner";
import { copyColumns } from "../kit/copy-columns";
import { CodeFile, filled, ShelfSelect } from "./selection";

graphql(`fragment ShelfFinding on ScannedItem { barcode problems item { ...Copy } }`);
const Scan = graphql(`
  mutation ShelfScan($input: ShelfScanInput!) {
    shelfScan(input: $input) { scans { ...ShelfFinding } errors { ...Refusal } }
  }
`);
const Missing = graphql(`
  query MissingItems(
    $notSeenSince: Date!, $branchId: ID, $shelfId: ID, $callNumberFrom: String, $callNumberTo: String, $after: String
  ) {
    missingItems(
      since: $notSeenSince, branchId: $branchId, shelfId: $shelfId, callNumberFrom: $callNumberFrom,
      callNumberTo: $callNumberTo, first: 50, after: $after
    ) { totalCount pageInfo { ...More } nodes { ...Copy lastSeenOn } }
  }
`);

const MAX_SCANS = 200;
const PROBLEMS: Record<ShelfProblem, string> = {
  UNKNOWN_BARCODE: "No copy has this barcode.",
  WRONG_BRANCH: "It belongs to another branch.",
  WRONG_SHELF: "It belongs on another shelf.",
  OUT_OF_ORDER: "It sorts before the copy that was scanned before it.",
  ON_LOAN: "It is recorded as on loan. Check it in.",
  IN_TRANSIT: "It is recorded as in transit. Check it in.",
  ON_HOLD_SHELF: "It is recorded as on the hold shelf. Check it in.",
  MARKED_LOST: "It is marked as lost. Check it in.",
  MARKED_WITHDRAWN: "It has been withdrawn. Take it off the shelf.",
  MARKED_UNAVAILABLE: "It is marked as on order, in process or unavailable.",
};

/** What is being checked. It is kept in the address, so that a stocktake can go on later or on another device. */
interface Scope {
  branchId: string;
  notSeenSince: string;
  shelfId: string | null;
  callNumberFrom: string | null;
  callNumberTo: string | null;
}

const queryOf = (scope: Scope): string =>
  new URLSearchParams(Object.entries(filled(scope)) as [string, string][]).toString();

export default function Stocktake(): ReactNode {
  const { params } = useAddress();
  const [branchId, notSeenSince] = [params.get("branchId"), params.get("notSeenSince")];
  if (!branchId || !isDay(notSeenSince)) return <Start />;
  const scope = {
    branchId,
    notSeenSince,
    shelfId: params.get("shelfId"),
    callNumberFrom: params.get("callNumberFrom"),
    callNumberTo: params.get("callNumberTo"),
  };
  return <Scanning key={queryOf(scope)} scope={scope} />;
}

function Start(): ReactNode {
  const branches = useBranches();
  const [desk = ""] = useDeskBranch();
  const initial: Scope = {
    branchId: desk,
    notSeenSince: today(branches.find(({ id }) => id === desk)?.timeZone),
    shelfId: null,
    callNumberFrom: null,
    callNumberTo: null,
  };
  return (
    <Page title="Stocktake" width="medium" lead="Scan a shelf, and see what is missing, misplaced or wrongly marked.">
      <Form
        label="Start scanning"
        initial={initial}
        submit={accepted}
        onDone={(_, scope) => go(`/staff/stocktake?${queryOf(scope)}`)}
      >
        {({ branchId }) => (
          <>
            <Select name="branchId" label="Branch" options={named(branches)} required />
            {branchId && <ShelfSelect name="shelfId" label="Shelf" blank="All shelves" branchId={branchId} />}
            <Row>
              <Text name="callNumberFrom" label="From call number" />
              <Text name="callNumberTo" label="To call number" />
            </Row>
            <Day name="notSeenSince" label="Begun on" required hint="A copy not seen since this day is missing." />
          </>
        )}
      </Form>
    </Page>
  );
}

function Scanning({ scope }: { scope: Scope }): ReactNode {
  const previous = useRef<string>(undefined);
  // The server keeps no findings, so the tab does, as it does a draft.
  const draft = `draft:stocktake:${queryOf(scope)}`;
  const [findings, setFindings] = useState(() => recall<ShelfFindingFragment[]>("sessionStorage", draft) ?? []);
  useEffect(() => remember("sessionStorage", draft, findings.length ? findings : undefined), [draft, findings]);
  const [progress, setProgress] = useState("");

  async function scan(barcodes: string[]): Promise<ShelfFindingFragment[]> {
    const { branchId, shelfId } = scope;
    const { scans, errors } = await mutate(Scan, {
      input: { branchId, shelfId, barcodes, previousBarcode: previous.current },
    });
    if (!scans) throw new Error(errors.map(({ message }) => message).join(" "));
    const standsHere = ({ item, problems }: ShelfFindingFragment): boolean =>
      Boolean(item?.callNumber) && !problems.some((problem) => problem.startsWith("WRONG_"));
    previous.current = scans.findLast(standsHere)?.barcode ?? previous.current;
    const scanned = new Set(barcodes);
    setFindings((earlier) => [
      ...earlier.filter(({ barcode }) => !scanned.has(barcode)),
      ...scans.filter(({ problems }) => problems.length),
    ]);
    return scans;
  }

  async function scanOne(barcode: string): Promise<Outcome> {
    const [found] = await scan([barcode]);
    const lines = found?.problems.map((problem) => PROBLEMS[problem]) ?? [];
    return {
      tone: !found?.item ? "bad" : lines.length ? "warn" : "good",
      headline: found?.item?.title ?? barcode,
      lines: [found?.item?.callNumber, ...lines],
    };
  }

  async function scanFile(barcodes: string[]): Promise<void> {
    previous.current = undefined;
    for (let at = 0; at < barcodes.length; at += MAX_SCANS) {
      await scan(barcodes.slice(at, at + MAX_SCANS));
      setProgress(`${Math.min(at + MAX_SCANS, barcodes.length)} of ${count(barcodes.length, "barcode")} recorded.`);
    }
  }

  return (
    <Page
      title="Stocktake"
      lead="Scan the copies in the order in which they stand."
      actions={<Link href="/staff/stocktake">Choose another shelf</Link>}
    >
      <div className="stack">
        <Scanner label="Barcode" onScan={scanOne} />
        <CodeFile onRead={(codes) => void scanFile(codes).catch((error) => setProgress(messageOf(error)))} />
        <p role="status">{progress}</p>
      </div>
      <Section title="Misplaced or wrongly marked">
        <Table
          label="Misplaced or wrongly marked"
          rows={findings}
          empty="Nothing so far."
          columns={[
            ["Barcode", ({ barcode }) => barcode],
            ["Title", ({ item }) => item && <Link href={`/staff/copies/${item.id}`}>{item.title}</Link>],
            ["Call number", ({ item }) => item?.callNumber],
            ["What is wrong", ({ problems }) => problems.map((problem) => PROBLEMS[problem]).join(" ")],
          ]}
        />
      </Section>
      <Section title="Not seen yet">
        <NotSeen scope={scope} />
      </Section>
    </Page>
  );
}

function NotSeen({ scope }: { scope: Scope }): ReactNode {
  const copies = usePages(Missing, scope, (data) => data.missingItems);
  const mayMark = useSession()?.account.roles.includes("LIBRARIAN");
  return (
    <>
      {copies.total > 0 && (
        <p className="actions">
          {count(copies.total, "copy", "copies")}
          {mayMark && <Link href={`/staff/bulk/copies?${queryOf(scope)}`}>Mark them all</Link>}
        </p>
      )}
      <Table
        label="Copies not seen"
        rows={copies}
        empty="Every copy has been seen."
        columns={[...copyColumns, ["Last seen", ({ lastSeenOn }) => (lastSeenOn ? day(lastSeenOn) : "Never")]]}
      />
    </>
  );
}
