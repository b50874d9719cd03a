import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranchOptions, useMoney } from "../../api/library";
import { Amount } from "../../forms/amounts";
import { Check, type Option, Paragraphs, Repeat, Row, Text, Whole } from "../../forms/fields";
import { Form, useField } from "../../forms/form";
import { LookUp, optionsOf, Select } from "../../forms/menus";
import type { DeskLineFragment, OrderBriefFragment, OrderLineInput, OrderLineKind } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { Empty } from "../../ui/page";
import { count } from "../../ui/words";
import { useDeskBranch } from "../desk/branch";
import { works } from "../kit/finders";
import { only, useVendors } from "../kit/menus";
import { orNull } from "../kit/values";
import { useFunds } from "./funds";
import { orderPath } from "./order-table";

const Create = graphql(
  `mutation DeskOrderCreate($input: OrderCreateInput!) { orderCreate(input: $input) { order { id } errors { ...Refusal } } }`,
);
export const UpdateOrder = graphql(
  `mutation DeskOrderUpdate($input: OrderUpdateInput!) { orderUpdate(input: $input) { order { id } errors { ...Refusal } } }`,
);

interface Line {
  kind: OrderLineKind;
  /** A work or an edition, or with no id a title that the catalog lacks. */
  title: Option | null;
  author?: string | null;
  isbn?: string | null;
  quantity: number;
  unitPrice: string;
  requestIds: string[];
  /** The title that the line had when it took on its requests. */
  requestedTitle?: string;
  /** Whether it still answers them under another title. */
  isSameBook?: boolean;
}

const isRetitled = ({ title, requestIds, requestedTitle }: Line): boolean =>
  requestIds.length > 0 && title?.label !== requestedTitle;

const answeredBy = (line: Line): string[] => (isRetitled(line) && !line.isSameBook ? [] : line.requestIds);

const BLANK: Line = { kind: "COPIES", title: null, quantity: 1, unitPrice: "", requestIds: [] };

const lineOf = ({ target, title, purchaseRequests, ...line }: DeskLineFragment): Line => ({
  ...line,
  title: { id: target?.id ?? "", label: title },
  requestedTitle: title,
  requestIds: purchaseRequests.nodes.filter(({ status }) => status === "OPEN").map(({ id }) => id),
});

/** A request or a suggestion brings its line along in the address. */
function wishedIn(params: URLSearchParams): Line[] {
  const label = params.get("title");
  if (!label) return [];
  const [author, isbn, requestIds] = [params.get("author"), params.get("isbn"), params.getAll("request")];
  return [
    { ...BLANK, title: { id: params.get("target") ?? "", label }, author, isbn, requestIds, requestedTitle: label },
  ];
}

function inputOf(given: Line): OrderLineInput {
  const { kind, title, author, isbn, quantity, unitPrice } = given;
  const line = { kind, title: title?.label, quantity, unitPrice };
  if (kind !== "COPIES") return line;
  const targetId = orNull(title?.id);
  // A title that was stored with its requests was confirmed then, and a new one answers none until it is.
  const requests = { purchaseRequestIds: answeredBy(given), isSameBook: true };
  return { ...line, ...requests, targetId, author: orNull(author), isbn: orNull(isbn) };
}

export function OrderForm({
  order,
  lines = [],
}: {
  order?: OrderBriefFragment;
  lines?: DeskLineFragment[];
}): ReactNode {
  const [vendors, branches, [desk], money] = [useVendors(), useBranchOptions(), useDeskBranch(), useMoney()];
  const funds = useFunds().map(({ id, name, year }) => ({ id, label: `${name} (${money(year.left)} left)` }));
  const { params } = useAddress();
  if (!vendors.length || !funds.length || !desk) {
    return (
      <Empty>
        An order needs a <Link href="/staff/directory">vendor</Link>, a{" "}
        <Link href="/staff/acquisitions/funds">fund</Link> and a <Link href="/staff/branches">branch</Link>. Add those
        first.
      </Empty>
    );
  }
  const known = [...lines.map(lineOf), ...wishedIn(params)];
  return (
    <Form
      draft={`order:${order?.id}:${params.toString()}`}
      isShared={Boolean(order)}
      label="Save the draft"
      initial={{
        vendorId: order?.vendor?.id ?? only(vendors),
        fundId: order?.fund.id ?? only(funds),
        branchId: order?.branch.id ?? desk,
        reference: order?.reference,
        note: order?.note,
        lines: known.length ? known : [BLANK],
      }}
      submit={({ lines, reference, note, ...terms }): Promise<Payload & { order?: { id: string } | null }> => {
        const input = { ...terms, reference: orNull(reference), note: orNull(note), lines: lines.map(inputOf) };
        return order ? mutate(UpdateOrder, { input: { ...input, orderId: order.id } }) : mutate(Create, { input });
      }}
      onDone={({ order }) => order && go(orderPath(order.id), { replace: true })}
    >
      {({ lines }) => (
        <>
          <Row>
            <Select name="vendorId" label="Vendor" options={vendors} required />
            <Select name="fundId" label="Fund" options={funds} required />
            <Select name="branchId" label="Deliver to" options={branches} required />
          </Row>
          <Repeat name="lines" label="Lines" noun="line" blank={BLANK}>
            {(path) => <LineFields path={path} />}
          </Repeat>
          <p>
            <strong>
              Total:{" "}
              {money(lines.reduce((sum, line) => sum + line.quantity * (Number(line.unitPrice) || 0), 0).toFixed(2))}
            </strong>
          </p>
          <Text name="reference" label="Vendor’s reference" />
          <Paragraphs name="note" label="Note" rows={2} />
        </>
      )}
    </Form>
  );
}

function LineFields({ path }: { path: string }): ReactNode {
  const { value: line, problem } = useField<Line>(path);
  const isCopies = line.kind === "COPIES";
  const notes = [
    line.title?.id && "It is in the catalog.",
    answeredBy(line).length > 0 && `It answers ${count(line.requestIds.length, "request")}.`,
  ];
  return (
    <div className="stack whole-row">
      <Row>
        <div className="wide-field">
          {isCopies ? (
            <LookUp name={`${path}.title`} label="Title" finder={works} isOpen hint={notes.filter(Boolean).join(" ")} />
          ) : (
            <Text name={`${path}.title.label`} label="What it is" required />
          )}
        </div>
        {isCopies && <Text name={`${path}.author`} label="Author" />}
        {isCopies && <Text name={`${path}.isbn`} label="ISBN" />}
      </Row>
      <Row>
        <Select name={`${path}.kind`} label="Kind" options={optionsOf("COPIES", "EQUIPMENT", "OTHER")} />
        <Whole name={`${path}.quantity`} label="How many" min={1} required />
        <Amount name={`${path}.unitPrice`} label="Price of one" required />
      </Row>
      {isCopies && isRetitled(line) && (
        <Check
          name={`${path}.isSameBook`}
          label={`It is still the book that was asked for as “${line.requestedTitle}”`}
          hint="Otherwise the request stays open, and nobody is told of this order. Check the author and the ISBN too."
        />
      )}
      {problem && (
        <p className="problem" role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}
