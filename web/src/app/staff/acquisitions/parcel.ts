// What has been taken out of a parcel, until the delivery is signed off.

import { useRef, useState } from "react";

import type { Payload } from "../../api/client";
import type { Option } from "../../forms/fields";
import type {
  DeliveryReceiveInput,
  EquipmentKind,
  ItemKind,
  OrderLineKind,
  PrinterKind,
} from "../../generated/graphql";
import { recall, remember } from "../../stored";
import { orNull } from "../kit/values";

export interface Piece {
  /** Its name among the form's values. */
  key: `piece${number}`;
  sort: OrderLineKind;
  orderLineId?: string | null;
  price?: string | null;
  isbn?: string;
  title?: string;
  author?: string;
  target?: Option | null;
  isNewWork?: boolean;
  barcode?: string;
  callNumber?: string;
  volume?: string;
  itemKind?: ItemKind;
  name?: string;
  kind?: EquipmentKind;
  printerKind?: PrinterKind;
  model?: string;
  serialNumber?: string;
  operatingSystem?: string;
}

export interface Parcel {
  pieces: Piece[];
  /** Scans come faster than the page is drawn, so they go by this. */
  latest: () => Piece[];
  set: (pieces: Piece[]) => void;
  add: (piece: Omit<Piece, "key">) => void;
  /** For the two things that scans set or count. The form holds what else is typed. */
  change: (key: Piece["key"], to: Pick<Piece, "barcode" | "orderLineId">) => void;
}

/** It is kept for the tab, as a form's draft is. */
export function useParcel(name: string): Parcel {
  const place = `draft:parcel:${name}`;
  const [pieces, setPieces] = useState(() => recall<Piece[]>("sessionStorage", place) ?? []);
  const latest = useRef(pieces);
  const lastNumber = useRef(0);
  function set(next: Piece[]): void {
    latest.current = next;
    remember("sessionStorage", place, next.length ? next : undefined);
    setPieces(next);
  }
  function add(piece: Omit<Piece, "key">): void {
    // A key is never used twice, or a new piece would get what was typed for one that was removed.
    lastNumber.current = Math.max(lastNumber.current + 1, Date.now());
    set([...latest.current, { ...piece, key: `piece${lastNumber.current}` }]);
  }
  const change: Parcel["change"] = (key, to) =>
    set(latest.current.map((piece) => (piece.key === key ? { ...piece, ...to } : piece)));
  return { pieces, latest: () => latest.current, set, add, change };
}

const LISTS: Record<string, OrderLineKind> = { scans: "COPIES", equipment: "EQUIPMENT", otherLineIds: "OTHER" };

const ofSort = (pieces: Piece[], sort?: OrderLineKind): Piece[] => pieces.filter((piece) => piece.sort === sort);

export function contentsOf(pieces: Piece[], shelfId?: string | null): DeliveryReceiveInput {
  return {
    scans: ofSort(pieces, "COPIES").map(({ orderLineId, price, target, isNewWork, itemKind, ...texts }) => ({
      ...{ orderLineId, price, shelfId, kind: itemKind, targetId: target?.id, isNewWork: !target && isNewWork },
      ...{ isbn: orNull(texts.isbn), title: orNull(texts.title), author: orNull(texts.author) },
      ...{ barcode: orNull(texts.barcode), callNumber: orNull(texts.callNumber), volume: orNull(texts.volume) },
    })),
    equipment: ofSort(pieces, "EQUIPMENT").map(({ orderLineId, price, name = "", kind = "OTHER", ...rest }) => ({
      ...{ orderLineId, price, name, kind, model: orNull(rest.model), serialNumber: orNull(rest.serialNumber) },
      operatingSystem: kind === "COMPUTER" ? orNull(rest.operatingSystem) : null,
      printerKind: kind === "PRINTER" ? rest.printerKind : null,
    })),
    otherLineIds: ofSort(pieces, "OTHER").flatMap(({ orderLineId }) => orderLineId ?? []),
  };
}

/** A refusal of `scans.2.isbn` becomes one of that piece's field. */
export function besidePieces<Result extends Payload>(payload: Result, pieces: Piece[]): Result {
  const errors = payload.errors.map((error) => {
    const [, list = "", at, ...rest] = error.field ?? [];
    const piece = ofSort(pieces, LISTS[list])[Number(at)];
    return piece ? { ...error, field: [piece.key, ...rest] } : error;
  });
  return { ...payload, errors };
}
