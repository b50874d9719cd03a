// One thing in a delivery that is being taken in, with what the catalog would make of it.

import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { useAside } from "../../api/hooks";
import { Amount } from "../../forms/amounts";
import { Check, described, Folded, Labelled, Row, Text } from "../../forms/fields";
import { useField } from "../../forms/form";
import { LookUp, Menu, optionsOf, Select } from "../../forms/menus";
import type { DeskLineFragment, PieceProposalFragment } from "../../generated/graphql";
import { type Brief, byline } from "../../reader/works";
import { useSettled } from "../../ui/settled";
import { works } from "../kit/finders";
import { orNull } from "../kit/values";
import { MachineFields } from "../settings/machine-fields";
import type { Parcel, Piece } from "./parcel";

graphql(`
  fragment PieceProposal on DeliveryMatch {
    kind title instance { title year } work { ...WorkBrief } otherWorks { ...WorkBrief } orderLine { id }
  }
`);
export const Match = graphql(`
  query DeskDeliveryMatch($isbn: String, $orderId: ID, $title: String, $author: String) {
    deliveryMatch(isbn: $isbn, orderId: $orderId, title: $title, author: $author) { ...PieceProposal }
  }
`);

const workInWords = (work: Brief): string =>
  [`“${work.title}”`, byline(work), work.languages[0]?.label].filter(Boolean).join(", ");

export function proposalInWords({ instance, work }: PieceProposalFragment): string {
  if (instance) return `A copy of a known edition${instance.year ? `, of ${instance.year}` : ""}`;
  return work ? `A new edition of ${workInWords(work)}` : "A new work";
}

interface PieceProps {
  scanned: Piece;
  parcel: Parcel;
  orderId?: string;
  lines: DeskLineFragment[];
}

export function PieceFields({ scanned, parcel, orderId, lines }: PieceProps): ReactNode {
  const { key, sort, orderLineId } = scanned;
  const { value: piece, problem } = useField<Piece>(key);
  const line = lines.find(({ id }) => id === orderLineId);
  const [title, author] = [useSettled(piece.title ?? ""), useSettled(piece.author ?? "")];
  const asked = {
    isbn: scanned.isbn,
    orderId,
    title: orNull(title) ?? line?.title,
    author: orNull(author) ?? line?.author,
  };
  const match = useAside(Match, sort === "COPIES" ? asked : undefined)?.deliveryMatch;
  const name = match?.instance?.title ?? asked.title ?? piece.name ?? (sort === "COPIES" ? "A copy" : "Equipment");
  const fitting = lines.filter(({ kind, received, quantity }) => kind === sort && received < quantity);
  return (
    <li className="card piece" aria-label={name}>
      <div className="piece-head">
        <p>
          <bdi className="title">{name}</bdi> <span className="muted">{scanned.isbn}</span>
        </p>
        <button
          type="button"
          className="plain"
          onClick={() => parcel.set(parcel.latest().filter((it) => it.key !== key))}
        >
          Remove
        </button>
      </div>
      {match && <Proposed piece={piece} match={match} />}
      {problem && (
        <p className="problem" role="alert">
          {problem}
        </p>
      )}
      {sort === "COPIES" && (
        <Row>
          {orderId && (
            <Menu
              label="Line of the order"
              options={fitting.map(({ id, title }) => ({ id, label: title }))}
              value={orderLineId}
              onChange={(orderLineId) => parcel.change(key, { orderLineId })}
            />
          )}
          <Barcode scanned={scanned} parcel={parcel} />
          <Text name={`${key}.callNumber`} label="Call number" />
        </Row>
      )}
      {match && <Description piece={piece} match={match} line={line} />}
      {sort === "EQUIPMENT" && (
        <>
          <MachineFields path={`${key}.`} kind={piece.kind} />
          <Amount name={`${key}.price`} label="Price on the invoice" />
        </>
      )}
    </li>
  );
}

function Barcode({ scanned: { key, barcode }, parcel }: Pick<PieceProps, "scanned" | "parcel">): ReactNode {
  const field = useField(`${key}.barcode`);
  return (
    <Labelled field={field} label="Barcode">
      <input
        autoComplete="off"
        placeholder="To be assigned"
        {...described(field)}
        value={barcode ?? ""}
        onChange={({ target }) => parcel.change(key, { barcode: target.value })}
      />
    </Labelled>
  );
}

function Proposed({
  piece: { key, target, isNewWork },
  match,
}: {
  piece: Piece;
  match: PieceProposalFragment;
}): ReactNode {
  const { set } = useField<Piece["target"]>(`${key}.target`);
  const isKnown = match.kind === "KNOWN_EDITION";
  const chosen = target ? `A new edition of ${target.label}` : isNewWork && !isKnown && "A new work";
  return (
    <div className="actions">
      <span className={`status ${isKnown ? "good" : "warn"}`}>{chosen || proposalInWords(match)}</span>
      {!target &&
        match.otherWorks.map((work) => (
          <button
            key={work.id}
            type="button"
            className="plain"
            onClick={() => set({ id: work.id, label: workInWords(work) })}
          >
            No, of {workInWords(work)}
          </button>
        ))}
    </div>
  );
}

function Description({
  piece,
  match,
  line,
}: {
  piece: Piece;
  match: PieceProposalFragment;
  line?: DeskLineFragment;
}): ReactNode {
  const { key } = piece;
  const isKnown = match.kind === "KNOWN_EDITION";
  return (
    <>
      {(!isKnown || piece.title) && (
        <Row>
          <Text name={`${key}.title`} label="Title" placeholder={line?.title} />
          <Text
            name={`${key}.author`}
            label="Author"
            placeholder={line?.author ?? undefined}
            hint="As it is filed: Austen, Jane."
          />
        </Row>
      )}
      <Folded label={isKnown ? "Volume, kind and price" : "Another work, volume, kind and price"}>
        {(!isKnown || piece.target) && <LookUp name={`${key}.target`} label="It is an edition of" finder={works} />}
        {match.kind === "NEW_EDITION" && !piece.target && (
          <Check name={`${key}.isNewWork`} label="It is a new work, though one has this title" />
        )}
        <Row>
          <Text name={`${key}.volume`} label="Volume" />
          <Select
            name={`${key}.itemKind`}
            label="Kind"
            blank="Book"
            options={optionsOf("PERIODICAL", "DVD", "CD", "MAP", "SCORE", "IMAGE", "OTHER")}
          />
          <Amount name={`${key}.price`} label="Price on the invoice" hint={line && `Ordered at ${line.unitPrice}.`} />
        </Row>
      </Folded>
    </>
  );
}
