import { type ReactNode, useEffect, useRef, useSyncExternalStore } from "react";
import { Link } from "wouter";

import { messageOf, mutate, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useBranches, useMoney } from "../../api/library";
import { Ask } from "../../forms/action";
import { Text } from "../../forms/fields";
import type { CheckOutMutation, UserErrorCode } from "../../generated/graphql";
import { Blocks, CardLine } from "../../reader/account/account";
import { deadline } from "../../reader/account/loans";
import { addressOf, go, useAddress } from "../../shell/navigation";
import { addDays, deadlineAt, today } from "../../ui/clock";
import { Apart, Page, Section } from "../../ui/page";
import { OVERRIDABLE } from "../kit/queues";
import { useDeskBranch } from "./branch";
import type { GivenDay } from "./given-day";
import { LendUntil } from "./lend-until";
import { DeskLoans } from "./loan-changes";
import { lastingLog } from "./scan-log";
import { type Outcome, Scanner } from "./scanner";

const Identify = graphql(`
  query Identify($code: String!) {
    item(barcode: $code) { title }
    patron(cardNumber: $code) { ...Card ready: holds(first: 100) { nodes { status title } } }
  }
`);
const AtDesk = graphql(`query AtDesk($card: String!) { patron(cardNumber: $card) { ...Card picture } }`);
const Lend = graphql(`
  mutation CheckOut($input: LoanCheckOutInput!) { loanCheckOut(input: $input) { loan { ...Deadline patron { name expiryDate } charges { nodes { amount } } slip { ...Printed } } errors { ...Refusal } } }
`);

const log = lastingLog("check-out");

const lent = (
  title: string,
  { loan }: CheckOutMutation["loanCheckOut"],
  money: (amount: string) => string,
): Outcome => ({
  tone: loan?.charges.nodes.length ? "warn" : "good",
  headline: `Due ${loan && deadline(loan)}`,
  title,
  lines: [
    loan?.patron && `Lent to ${loan.patron.name}`,
    loan?.dueOn === loan?.patron?.expiryDate && "The card expires on that day.",
    ...(loan?.charges.nodes.map(({ amount }) => `Loan fee of ${money(amount)}`) ?? []),
  ],
  slips: loan ? [loan.slip] : [],
});

export default function CheckOut(): ReactNode {
  const [branchId, branch, locate] = useDeskBranch();
  const money = useMoney();
  const hasScans = useSyncExternalStore(log.subscribe, () => log.read().length > 0);
  const shown = useAddress().params.get("card");
  // The address follows in the background, and the next scan cannot wait for it.
  const card = useRef(shown);
  // The card whose loans may run past its expiry.
  const exemptCard = useRef<string>(null);
  // The due date that staff have given for the card's next loans.
  const givenDue = useRef<GivenDay & { card: string }>(null);
  const zone = useBranches().find(({ id }) => id === branchId)?.timeZone;
  useEffect(() => {
    const follow = (): void => void (card.current = new URLSearchParams(location.search).get("card"));
    follow();
    addEventListener("popstate", follow);
    return () => removeEventListener("popstate", follow);
  }, [shown]);

  function serve(number: string | null): void {
    if (number !== card.current) exemptCard.current = givenDue.current = null;
    card.current = number;
    if (location.pathname.endsWith("/check-out"))
      go(addressOf("/staff/check-out", { card: number }), { replace: true });
  }

  async function scan(code: string): Promise<Outcome> {
    // A code that was not understood may have been the next patron's card, so nothing more is lent to this one.
    const { item, patron } = await request(Identify, { code }).catch((error: unknown) => {
      serve(null);
      throw new Error(`${messageOf(error)} Scan the patron’s card first.`, { cause: error });
    });
    if (patron && !(item && card.current)) {
      serve(patron.cardNumber);
      const ready = patron.ready.nodes
        .filter(({ status }) => status === "READY")
        .map(({ title }) => `On the hold shelf: ${title}`);
      const lines = [
        ...patron.notes.filter(({ isAlert }) => isAlert).map(({ text }) => `Alert: ${text}`),
        ...patron.blocks.map(({ message }) => message),
        Number(patron.balance) > 0 && `Owes ${money(patron.balance)}`,
        ...ready,
      ].filter(Boolean);
      return { tone: patron.blocks.length ? "bad" : lines.length ? "warn" : "good", headline: patron.name, lines };
    }
    if (!item) {
      serve(null);
      return {
        tone: "bad",
        headline: `No card or copy has the number ${code}`,
        lines: ["Scan the patron’s card to go on."],
      };
    }
    if (!card.current) return { tone: "bad", headline: "Not lent: scan a card first", title: item.title };

    const exempt: UserErrorCode[] = exemptCard.current === card.current ? ["CARD_EXPIRED"] : [];
    const given = givenDue.current;
    const dueAt = given?.card === card.current && given.day ? deadlineAt(given.day, given.time, zone) : null;
    const cardNumber = card.current;
    const input = { barcode: code, cardNumber, branchId: await locate(), dueAt, override: exempt };
    const payload = await mutate(Lend, { input });
    if (!payload.errors.length) return lent(item.title, payload, money);
    // By the time of an override, another patron may be at the desk.
    const holder = await request(AtDesk, { card: cardNumber }).catch(() => undefined);
    const name = holder?.patron?.name ?? `the card ${cardNumber}`;
    const override = payload.errors.map(({ code }) => code);
    return {
      tone: "bad",
      headline: `Not lent to ${name}`,
      title: item.title,
      lines: payload.errors.map(({ message }) => message),
      buttons: (replace) =>
        override.every((code) => OVERRIDABLE.includes(code)) && (
          <Ask
            opener="Lend anyway"
            title={`Lend “${item.title}” to ${name}`}
            label="Lend anyway"
            initial={{ overrideReason: "" }}
            submit={(values) => mutate(Lend, { input: { ...input, override: [...exempt, ...override], ...values } })}
            done={(payload) => replace(lent(item.title, payload, money))}
          >
            <Text name="overrideReason" label="Reason" hint="It is recorded with your name." />
          </Ask>
        ),
    };
  }

  function finish(): void {
    serve(null);
    log.clear();
  }

  return (
    <Page title="Check out" actions={branch}>
      <Apart>{shown && <Serving card={shown} onFinish={finish} />}</Apart>
      {!shown && hasScans && <DeskBar onFinish={finish}>Lending to nobody</DeskBar>}
      <Scanner label={shown ? "Scan a copy, or the next card" : "Scan a card"} onScan={scan} log={log} />
      <Apart>
        {shown && (
          <Patron
            key={shown}
            card={shown}
            onExempt={(isExempt) => (exemptCard.current = isExempt ? shown : null)}
            onDue={(due) => (givenDue.current = { card: shown, ...due })}
          />
        )}
      </Apart>
    </Page>
  );
}

/** Who the next copy goes to. It stays in view however long the list of scans grows. */
function DeskBar({ onFinish, children }: { onFinish: () => void; children: ReactNode }): ReactNode {
  return (
    <div className="serving" role="group" aria-label="At the desk">
      <span>{children}</span>
      <button className="small" onClick={onFinish}>
        Finish
      </button>
    </div>
  );
}

function Serving({ card, onFinish }: { card: string; onFinish: () => void }): ReactNode {
  const { patron } = useData(AtDesk, { card });
  return (
    <DeskBar onFinish={onFinish}>
      Lending to <bdi className="title">{patron?.name ?? card}</bdi>
    </DeskBar>
  );
}

interface PatronProps {
  card: string;
  onExempt: (isExempt: boolean) => void;
  onDue: (due: GivenDay) => void;
}

function Patron({ card, onExempt, onDue }: PatronProps): ReactNode {
  const { patron } = useData(AtDesk, { card });
  if (!patron) return null;
  const actions = <Link href={`/staff/patrons/${patron.id}/fines`}>Holds and payments</Link>;
  return (
    <Section title={patron.name} note={<CardLine card={patron} />} actions={actions}>
      {patron.picture && <img className="portrait" src={patron.picture} alt={`A picture of ${patron.name}`} />}
      <Blocks card={patron} />
      {patron.expiryDate && patron.expiryDate >= today() && patron.expiryDate < addDays(today(), 366) && (
        <div className="field check">
          <label>
            <input type="checkbox" onChange={(event) => onExempt(event.target.checked)} />
            Lend past the card’s expiry
          </label>
        </div>
      )}
      <LendUntil onChange={onDue} />
      <DeskLoans id={patron.id} />
    </Section>
  );
}
