// What the pages of things that wait for staff have in common.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import type { Payload } from "../../api/client";
import { Ask } from "../../forms/action";
import { Check, Paragraphs } from "../../forms/fields";
import type { UserErrorCode } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Joined } from "../../ui/lists";
import { Tabs } from "../../ui/tabs";
import { orNull } from "./values";

export type Standing = [words: string, tone?: "good" | "warn" | "bad"];

export function Status({ is: [words, tone] }: { is: Standing }): ReactNode {
  return <span className={`status ${tone ?? ""}`}>{words}</span>;
}

/** A quiet line under a cell's main text. */
export function Detail({ parts }: { parts: ReactNode[] }): ReactNode {
  if (!parts.some(Boolean)) return null;
  return (
    <p className="muted as-typed cell-detail">
      <Joined parts={parts} />
    </p>
  );
}

export function PatronLink({ patron }: { patron?: { id: string; name: string } | null }): ReactNode {
  if (!patron) return null;
  return (
    <Link href={`/staff/patrons/${patron.id}`}>
      <bdi>{patron.name}</bdi>
    </Link>
  );
}

/** Which part of a list the address asks for, and the links that change it. The first is the usual one. */
export function useShown<Code extends string>(labels: Record<Code, string>): [code: Code, links: ReactNode] {
  const address = useAddress();
  const codes = Object.keys(labels) as [Code, ...Code[]];
  const shown = codes.find((code) => code.toLowerCase() === address.params.get("show")) ?? codes[0];
  const tabs = codes.map((code) => ({
    href: address.with({ show: code === codes[0] ? null : code.toLowerCase() }),
    label: labels[code],
    isCurrent: code === shown,
  }));
  return [shown, <Tabs label="Show" look="chips" tabs={tabs} />];
}

interface WithReasonProps<Result> {
  opener: string;
  title: string;
  label: string;
  /** Who will read the reason. */
  hint: string;
  run: (reason: string | null) => Promise<Result>;
  done: string | ((payload: Result) => void);
}

/** A button for a refusal or the like, which asks why. */
export function WithReason<Result extends Payload>({ hint, run, ...ask }: WithReasonProps<Result>): ReactNode {
  return (
    <Ask {...ask} initial={{ reason: "" }} submit={({ reason }) => run(orNull(reason))}>
      <Paragraphs name="reason" label="Reason" hint={hint} />
    </Ask>
  );
}

/** The refusals that the desk may set aside. */
export const OVERRIDABLE: UserErrorCode[] = [
  "LOAN_LIMIT",
  "HOLD_LIMIT",
  "RENEWAL_LIMIT",
  "DEBT_LIMIT",
  "CARD_EXPIRED",
  "PATRON_BLOCKED",
  "HELD_FOR_ANOTHER",
  "REFERENCE_ONLY",
  "ITEM_DAMAGED",
  "NO_FITTING_COPY",
];

interface Overriding {
  send: <Result extends Payload>(
    isForced: boolean,
    run: (override: UserErrorCode[]) => Promise<Result>,
  ) => Promise<Result>;
  /** The field `isForced`, once there is a refusal to set aside. */
  field: ReactNode;
}

export function useOverride(): Overriding {
  const [codes, setCodes] = useState<UserErrorCode[]>([]);
  return {
    async send(isForced, run) {
      const override = isForced ? codes : [];
      const payload = await run(override);
      const met = payload.errors.map(({ code }) => code).filter((code) => OVERRIDABLE.includes(code));
      setCodes(payload.errors.length ? [...override, ...met] : []);
      return payload;
    },
    field: codes.length > 0 && <Check name="isForced" label="Do it anyway" hint="This is recorded with your name." />,
  };
}
