import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { CopyPlace } from "../../reader/stock";
import { Page } from "../../ui/page";
import { SlipButton } from "../../ui/slip";
import { count, inWords, isPresent } from "../../ui/words";
import { useDeskBranch } from "./branch";
import { type Outcome, Scanner } from "./scanner";

const Return = graphql(`
  mutation CheckIn($input: LoanCheckInInput!) {
    loanCheckIn(input: $input) {
      item { ...Copy destination { name } transitSlip { ...Printed } }
      loan { daysLate hoursLate claimedReturnedAt patron { id name } charges { nodes { reason owed bill { ...Printed } } } }
      hold { status patron { name } slip { ...Printed } }
      refund { amount slip { ...Printed } }
      errors { ...Refusal }
    }
  }
`);

export default function CheckIn(): ReactNode {
  const [branchId, branch] = useDeskBranch();
  const money = useMoney();
  const isLibrarian = useRole("LIBRARIAN");
  const [at, setAt] = useState("");
  const [waiveFine, setWaiveFine] = useState(false);

  async function scan(barcode: string): Promise<Outcome> {
    const input = { barcode, branchId, waiveFine, at: at ? new Date(at).toISOString() : null };
    const { item, loan, hold, refund, errors } = await mutate(Return, { input });
    if (!item)
      return { tone: "bad", headline: `${barcode} was not checked in`, lines: errors.map(({ message }) => message) };

    const debts = loan?.charges.nodes.filter(({ owed }) => Number(owed) > 0) ?? [];
    const isShelved = ["AVAILABLE", "REFERENCE", "ON_HOLD_SHELF", "IN_TRANSIT"].includes(item.status);
    const news = [
      item.destination && `Send to ${item.destination.name}`,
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
      lines: [
        <bdi>{item.title}</bdi>,
        loan ? `Returned${loan.patron ? ` by ${loan.patron.name}` : ""}${late}` : "It was not on loan.",
        loan?.claimedReturnedAt && "The patron had claimed that it was returned.",
        !news.length && <CopyPlace copy={item} />,
      ],
      buttons: () => (
        <>
          {slips.length > 0 && <SlipButton label={slips.length > 1 ? "Slips" : "Slip"} slips={slips} />}
          {debts.length > 0 && loan?.patron && (
            <Link className="button small" href={`/staff/patrons/${loan.patron.id}/fines`}>
              Take payment
            </Link>
          )}
        </>
      ),
    };
  }

  return (
    <Page title="Check in" actions={branch}>
      <div className="toolbar">
        <div className="field">
          <label htmlFor="returned">Returned earlier, as in the book drop</label>
          <input
            id="returned"
            type="datetime-local"
            max="9999-12-31T23:59"
            value={at}
            onChange={({ target }) => setAt(target.value)}
          />
        </div>
        {isLibrarian && (
          <div className="field check">
            <label>
              <input type="checkbox" checked={waiveFine} onChange={({ target }) => setWaiveFine(target.checked)} />{" "}
              Waive the fines
            </label>
          </div>
        )}
      </div>
      <Scanner label="Scan a copy" onScan={scan} />
    </Page>
  );
}
