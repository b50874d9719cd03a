// Signing off a delivery: each scan adds a piece, and nothing is entered until all of them are.

import type { KeyboardEvent, ReactNode } from "react";
import { Link } from "wouter";

import { Failure, mutate, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Select } from "../../forms/menus";
import type { DeskDeliveryReceiveMutation, DeskLineFragment, OrderBriefFragment } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Apart, Empty, Missing, Page, Section } from "../../ui/page";
import { count } from "../../ui/words";
import { useDeskBranch } from "../desk/branch";
import { type Outcome, Scanner } from "../desk/scanner";
import { useShelves, useVendors } from "../kit/menus";
import { Detail } from "../kit/queues";
import { orNull } from "../kit/values";
import { orderName, orderPath, useLines } from "./order-table";
import { besidePieces, contentsOf, type Parcel, type Piece, useParcel } from "./parcel";
import { Match, PieceFields, proposalInWords } from "./piece";

const Ordered = graphql(`query OrderToReceive($id: ID!) { order(id: $id) { ...OrderBrief } }`);
const Receive = graphql(`
  mutation DeskDeliveryReceive($input: DeliveryReceiveInput!) { deliveryReceive(input: $input) { delivery { id } errors { ...Refusal } } }
`);

const MOST_COPIES = 100;
const ISBN = /^(97[89]\d{10}|\d{9}[\dx])$/i;

interface Expected {
  order?: OrderBriefFragment;
  lines: DeskLineFragment[];
}

interface Values {
  branchId: string;
  vendorId: string | null;
  /** Each branch has a choice of its own, so a shelf is never sent with another branch. */
  shelfId: Record<string, string | null>;
  note: string;
  [key: Piece["key"]]: Piece;
}

export function Receiving(): ReactNode {
  const id = useAddress().params.get("order");
  if (id) return <OfOrder key={id} id={id} />;
  return (
    <Page title="Take in a gift" kicker="Deliveries" lead="Or anything else that came with no order.">
      <Unpacking lines={[]} />
    </Page>
  );
}

function OfOrder({ id }: { id: string }): ReactNode {
  const { order } = useData(Ordered, { id });
  const lines = useLines(id);
  if (!order) return <Missing />;
  return (
    <Page title={orderName(order)} kicker="Take in a delivery" actions={<Link href={orderPath(id)}>The order</Link>}>
      <Unpacking order={order} lines={lines} />
    </Page>
  );
}

const takenFor = (line: DeskLineFragment, pieces: Piece[]): number =>
  pieces.filter(({ orderLineId }) => orderLineId === line.id).length;

const isFull = (line: DeskLineFragment, pieces: Piece[]): boolean =>
  line.received + takenFor(line, pieces) >= line.quantity;

function labelLast(parcel: Parcel, barcode: string): Outcome {
  const last = parcel.latest().at(-1);
  if (last?.sort !== "COPIES" || last.barcode)
    return { tone: "bad", headline: `${barcode} is not an ISBN`, lines: ["Scan a book’s ISBN, and then its label."] };
  parcel.change(last.key, { barcode });
  return { tone: "good", headline: `Its barcode is ${barcode}` };
}

async function scanInto(parcel: Parcel, { order, lines }: Expected, code: string): Promise<Outcome> {
  const isbn = code.replace(/[\s-]/g, "");
  if (!ISBN.test(isbn)) return labelLast(parcel, code);
  if (parcel.latest().filter(({ sort }) => sort === "COPIES").length >= MOST_COPIES)
    return { tone: "bad", headline: `${code} was not added`, lines: [`Sign off these ${MOST_COPIES} copies first.`] };
  const match = (await request(Match, { isbn, orderId: order?.id })).deliveryMatch;
  if (!match) throw new Failure("The server proposed nothing for it.");

  // The server cannot know of this parcel's earlier scans, which may have filled the line that it proposes.
  const proposed = lines.find(({ id }) => id === match.orderLine?.id);
  const line = [proposed, ...lines.filter(({ kind, title }) => kind === "COPIES" && title === proposed?.title)].find(
    (line) => line && !isFull(line, parcel.latest()),
  );
  const title = match.instance?.title ?? match.title;
  if (proposed && !line)
    return { tone: "bad", headline: "Not added: more than were ordered", lines: [<bdi>{title}</bdi>] };
  const isRepeated = parcel.latest().some((piece) => piece.isbn === isbn);
  parcel.add({ sort: "COPIES", isbn, orderLineId: line?.id });
  if (order && !line)
    return { tone: "warn", headline: "Choose the line that it fills", lines: [<bdi>{title ?? isbn}</bdi>] };
  if (!title && isRepeated)
    return { tone: "good", headline: `Another copy of ${isbn}`, lines: ["Type the title for any one of them."] };
  if (!title) return { tone: "warn", headline: "Type its title", lines: [`The catalog does not know ${isbn}.`] };
  return { tone: "good", headline: title, lines: [proposalInWords(match)] };
}

/** A scanner ends each code with Enter, which must not sign off the delivery. */
function returnToScanner(event: KeyboardEvent): void {
  if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
  event.preventDefault();
  document.getElementById("scan")?.focus();
}

function Unpacking({ order, lines }: Expected): ReactNode {
  const name = order?.id ?? "gift";
  const parcel = useParcel(name);
  const [branches, vendors, [desk]] = [useBranchOptions(), useVendors(), useDeskBranch()];
  const initial: Values = {
    branchId: order?.branch.id ?? desk ?? "",
    vendorId: null,
    shelfId: {},
    note: "",
    ...Object.fromEntries(parcel.pieces.map((piece) => [piece.key, piece])),
  };

  async function signOff(values: Values): Promise<DeskDeliveryReceiveMutation["deliveryReceive"]> {
    const { branchId, vendorId, shelfId, note } = values;
    const pieces = parcel.pieces.map(({ key, orderLineId, barcode, ...piece }) => ({
      ...piece,
      ...values[key],
      key,
      orderLineId,
      barcode,
    }));
    const input = {
      ...contentsOf(pieces, shelfId[branchId]),
      orderId: order?.id,
      branchId,
      vendorId,
      note: orNull(note),
    };
    return besidePieces(await mutate(Receive, { input }), pieces);
  }

  return (
    <div className="latest-only">
      <Scanner
        label="Scan each ISBN, and then your own label if it has one"
        onScan={(code) => scanInto(parcel, { order, lines }, code)}
      />
      <Section
        title="In this delivery"
        note={count(parcel.pieces.length, "piece")}
        actions={!order && <Unscanned parcel={parcel} />}
      >
        {!parcel.pieces.length && <Empty>Nothing has been scanned yet.</Empty>}
        <div onKeyDown={returnToScanner} hidden={!parcel.pieces.length}>
          <Form
            draft={`delivery:${name}`}
            label="Sign off the delivery"
            initial={initial}
            submit={signOff}
            onDone={({ delivery }) => {
              parcel.set([]);
              go(`/staff/deliveries/${delivery?.id}`, { replace: true });
            }}
          >
            {({ branchId }) => (
              <>
                <ol className="stack">
                  {parcel.pieces.toReversed().map((piece) => (
                    <PieceFields key={piece.key} scanned={piece} orderId={order?.id} lines={lines} parcel={parcel} />
                  ))}
                </ol>
                <Row>
                  <Select name="branchId" label="Arrived at" options={branches} required />
                  <Apart>{branchId && <ShelfMenu branchId={branchId} />}</Apart>
                </Row>
                <Row>
                  {!order && <Select name="vendorId" label="From" blank="Nobody listed" options={vendors} />}
                  <Text name="note" label="Note" hint="Such as the number of the invoice." />
                </Row>
              </>
            )}
          </Form>
        </div>
      </Section>
      {order && (
        <Section title="On the order">
          <Checklist lines={lines} parcel={parcel} />
        </Section>
      )}
    </div>
  );
}

function ShelfMenu({ branchId }: { branchId: string }): ReactNode {
  return (
    <Select
      name={`shelfId.${branchId}`}
      label="Shelf for the copies"
      blank="Unshelved"
      options={useShelves(branchId)}
    />
  );
}

function Unscanned({ parcel }: { parcel: Parcel }): ReactNode {
  return (
    <>
      <button className="small" onClick={() => parcel.add({ sort: "COPIES" })}>
        Add a copy with no ISBN
      </button>
      <button className="small" onClick={() => parcel.add({ sort: "EQUIPMENT" })}>
        Add equipment
      </button>
    </>
  );
}

function Checklist({ lines, parcel }: { lines: DeskLineFragment[]; parcel: Parcel }): ReactNode {
  const take = ({ id, kind, title }: DeskLineFragment): void =>
    parcel.add({ sort: kind, orderLineId: id, name: kind === "EQUIPMENT" ? title : undefined });
  return (
    <Table
      label="On the order"
      rows={lines.filter(({ quantity, received }) => received < quantity)}
      empty="All of it has come."
      columns={[
        [
          "What",
          ({ title, author, isbn }) => (
            <>
              <bdi>{title}</bdi>
              <Detail parts={[author, isbn]} />
            </>
          ),
        ],
        ["Here", (line) => `${takenFor(line, parcel.pieces)} of ${line.quantity - line.received}`, "number"],
        [
          "Actions",
          (line) => (
            <button className="small" disabled={isFull(line, parcel.pieces)} onClick={() => take(line)}>
              Add without a scan
            </button>
          ),
          "buttons",
        ],
      ]}
    />
  );
}
