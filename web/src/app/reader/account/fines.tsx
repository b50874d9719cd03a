import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { type Pages, usePages } from "../../api/hooks";
import { useMoney } from "../../api/library";
import type { ChargedFragment, ReceiptedFragment } from "../../generated/graphql";
import { Joined, Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { SlipButton } from "../../ui/slip";
import { day, inWords } from "../../ui/words";

graphql(
  `fragment Charged on Charge { id reason note amount paid owed createdAt loan { item { title } } bill { ...Printed } }`,
);
const Unpaid = graphql(`
  query Unpaid($id: ID!, $after: String) { patron(id: $id) { unpaidCharges(after: $after) { totalCount pageInfo { ...More } nodes { ...Charged } } } }
`);
const Every = graphql(`
  query Charges($id: ID!, $after: String) { patron(id: $id) { charges(after: $after) { totalCount pageInfo { ...More } nodes { ...Charged } } } }
`);
graphql(`fragment Receipted on Receipt { id kind amount issuedAt note slip { ...Printed } }`);
const Recent = graphql(`
  query RecentReceipts($id: ID!, $after: String) {
    patron(id: $id) { recentReceipts(after: $after) { totalCount pageInfo { ...More } nodes { ...Receipted } } }
  }
`);
const Paid = graphql(`
  query Receipts($id: ID!, $after: String) {
    patron(id: $id) { receipts(after: $after) { totalCount pageInfo { ...More } nodes { ...Receipted } } }
  }
`);

interface ChargesProps {
  id: string;
  buttons?: (charge: ChargedFragment) => ReactNode;
}

function ChargeTable({ charges, buttons }: Omit<ChargesProps, "id"> & { charges: Pages<ChargedFragment> }): ReactNode {
  const money = useMoney();
  const all = (charge: ChargedFragment): ReactNode => (
    <>
      <SlipButton label="Bill" slips={[charge.bill]} /> {buttons?.(charge)}
    </>
  );
  return (
    <Table
      label="Charges"
      rows={charges}
      empty="Nothing is owed."
      columns={[
        ["For", ({ reason, loan, note }) => <Joined parts={[inWords(reason), loan?.item?.title, note]} />],
        ["Since", ({ createdAt }) => day(createdAt)],
        ["Charged", ({ amount }) => money(amount), "number"],
        ["Owed", ({ owed }) => money(owed), "number"],
        ["Actions", all, "buttons"],
      ]}
    />
  );
}

function Receipts({ title, receipts }: { title: string; receipts: Pages<ReceiptedFragment> }): ReactNode {
  const money = useMoney();
  if (!receipts.total) return null;
  return (
    <Section title={title}>
      <Table
        label={title}
        rows={receipts}
        columns={[
          ["What", ({ kind, note }) => <Joined parts={[inWords(kind), note]} />],
          ["When", ({ issuedAt }) => day(issuedAt)],
          ["Amount", ({ amount }) => money(amount), "number"],
          ["Actions", ({ slip }) => <SlipButton label="Receipt" slips={[slip]} />, "buttons"],
        ]}
      />
    </Section>
  );
}

export function RecentReceipts({ id }: { id: string }): ReactNode {
  const receipts = usePages(Recent, { id }, (data) => data.patron?.recentReceipts);
  return <Receipts title="Receipts of the last day" receipts={receipts} />;
}

/** The only charges that a clerk may see. */
export function UnpaidCharges({ id, buttons }: ChargesProps): ReactNode {
  return <ChargeTable charges={usePages(Unpaid, { id }, (data) => data.patron?.unpaidCharges)} buttons={buttons} />;
}

export function Fines({ id, buttons }: ChargesProps): ReactNode {
  const charges = usePages(Every, { id }, (data) => data.patron?.charges);
  const receipts = usePages(Paid, { id }, (data) => data.patron?.receipts);
  return (
    <>
      <ChargeTable charges={charges} buttons={buttons} />
      <Receipts title="Receipts" receipts={receipts} />
    </>
  );
}
