import { type ReactNode, useState } from "react";

import { mutate, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranches, useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { CopyPlace } from "../../reader/stock";
import { recall, remember } from "../../stored";
import { deadlineAt, today } from "../../ui/clock";
import { Page } from "../../ui/page";
import { count, inWords, isPresent } from "../../ui/words";
import { SendingBack } from "../interloans/steps";
import { useDeskBranch } from "./branch";
import { DayChoice, type GivenDay, NO_DAY } from "./given-day";
import { lastingLog } from "./scan-log";
import { type Outcome, Scanner } from "./scanner";

const Return = graphql(`
  mutation CheckIn($input: LoanCheckInInput!) {
    loanCheckIn(input: $input) {
      item { ...Copy instance { id } destination { name } transitSlip { ...Printed } }
      loan { daysLate hoursLate claimedReturnedAt patron { id name } charges { nodes { reason owed bill { ...Printed } } } }
      hold { status patron { name } slip { ...Printed } }
      wasLost
      refund { amount slip { ...Printed } }
      errors { ...Refusal }
    }
  }
`);

const Borrowed = graphql(`
  query BorrowedCopy($itemId: ID!) { interloans(itemId: $itemId, side: BORROWER) { nodes { id title partner { name } } } }
`);

/** What holds for every scan. It is kept through a visit to another page, but not into the next day. */
interface Settings {
  returned: GivenDay;
  waiveFine: boolean;
}

const settingsKey = (): string => `draft:check-in:${today()}`;
const RETURNED = {
  opener: "Returned earlier",
  field: "Returned on",
  chosen: "The next copies were returned",
  clear: "Returned now",
};
const log = lastingLog("check-in");

export default function CheckIn(): ReactNode {
  const [branchId, branch, locate] = useDeskBranch();
  const money = useMoney();
  const isLibrarian = useRole("LIBRARIAN");
  const zone = useBranches().find(({ id }) => id === branchId)?.timeZone;
  const [settings, setSettings] = useState<Settings>(
    () => recall<Settings>("sessionStorage", settingsKey()) ?? { returned: NO_DAY, waiveFine: false },
  );
  const { returned, waiveFine } = settings;

  function keep(change: Partial<Settings>): void {
    remember("sessionStorage", settingsKey(), { ...settings, ...change });
    setSettings({ ...settings, ...change });
  }

  async function scan(barcode: string): Promise<Outcome> {
    // The end of today has not come yet.
    const isEarlier = returned.day && (returned.time || returned.day !== today(zone));
    const at = isEarlier ? deadlineAt(returned.day, returned.time, zone) : null;
    const input = { barcode, branchId: await locate(), waiveFine, at };
    const { item, loan, hold, refund, wasLost, errors } = await mutate(Return, { input });
    if (!item)
      return { tone: "bad", headline: `${barcode} was not checked in`, lines: errors.map(({ message }) => message) };

    // Another library's copy has no edition here. The check-in stands even if its owner cannot be looked up.
    const found = item.instance || hold ? undefined : await request(Borrowed, { itemId: item.id }).catch(() => null);
    const borrowed = found?.interloans?.nodes[0];
    const debts = loan?.charges.nodes.filter(({ owed }) => Number(owed) > 0) ?? [];
    const isShelved = ["AVAILABLE", "REFERENCE", "ON_HOLD_SHELF", "IN_TRANSIT"].includes(item.status);
    const news = [
      borrowed && `Send back to ${borrowed.partner.name}`,
      found === null && "It may be another library’s: scan it again",
      !borrowed && item.destination && `Send to ${item.destination.name}`,
      hold?.status === "READY" && `Hold shelf, for ${hold.patron.name}`,
      !isShelved && `${inWords(item.status)}: keep it at the desk`,
      ...debts.map(({ reason, owed }) => `${reason === "LOAN_FEE" ? "Loan fee" : "Fine"} of ${money(owed)}`),
      refund && `Hand back ${money(refund.amount)}`,
    ].filter(Boolean);
    const slips = [item.transitSlip, hold?.slip, refund?.slip, ...debts.map(({ bill }) => bill)].filter(isPresent);
    const lateBy = loan?.hoursLate ? count(loan.hoursLate, "hour") : loan?.daysLate && count(loan.daysLate, "day");
    const late = lateBy ? `, ${lateBy} late` : "";
    return {
      tone: news.length ? "warn" : "good",
      headline: news.join(" · ") || "Back to the shelf",
      title: item.title,
      lines: [
        loan ? `Returned${loan.patron ? ` by ${loan.patron.name}` : ""}${late}` : "It was not on loan.",
        wasLost && "It had been marked as lost. Any charge for the loss is cancelled.",
        loan?.claimedReturnedAt && "The patron had claimed that it was returned.",
        !news.length && <CopyPlace copy={item} />,
      ],
      slips,
      link:
        debts.length && loan?.patron
          ? { label: "Take payment", href: `/staff/patrons/${loan.patron.id}/fines` }
          : undefined,
      buttons: () => borrowed && <SendingBack loan={borrowed} />,
    };
  }

  return (
    <Page title="Check in" actions={branch}>
      <DayChoice value={returned} onChange={(returned) => keep({ returned })} words={RETURNED} />
      <div className="toolbar">
        {isLibrarian && (
          <div className="field check">
            <label>
              <input
                type="checkbox"
                checked={waiveFine}
                onChange={({ target }) => keep({ waiveFine: target.checked })}
              />{" "}
              Waive the fines
            </label>
          </div>
        )}
      </div>
      <Scanner label="Scan a copy" onScan={scan} log={log} />
    </Page>
  );
}
