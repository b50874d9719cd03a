import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { type Payload, refresh } from "../../api/client";
import { sendFile } from "../../api/files";
import { graphql } from "../../api/graphql";
import { useAll, useData } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { FileField } from "../../forms/fields";
import { Form, refused } from "../../forms/form";
import { addressOf, go, useAddress } from "../../shell/navigation";
import { Joined, Table } from "../../ui/lists";
import { Apart, Page, Section } from "../../ui/page";
import { count } from "../../ui/words";
import { ForWhom, SignedIn, useOwnCard } from "../borrower";
import { PrintOrder, printerInWords } from "./print-order";

const Terms = graphql(
  `query ReaderPrintTerms { serviceSettings { monthlyPrintCredit maxUploadBytes maxUploadsPerPatron uploadDays } }`,
);
const Printers = graphql(`
  query ReaderPrinters($after: String) {
    equipmentList(kind: PRINTER, first: 100, after: $after) { pageInfo { ...More } nodes { ...ReaderPrinter takesJobs price colorPrice } }
  }
`);

const sizeInWords = (bytes: number): string =>
  bytes < 2 ** 20 ? `${Math.floor(bytes / 2 ** 10)} kB` : `${Math.floor(bytes / 2 ** 20)} MB`;

export default function Printing(): ReactNode {
  const file = useAddress().params.get("file");
  const money = useMoney();
  const { monthlyPrintCredit, uploadDays } = useData(Terms, {}).serviceSettings;
  const credit =
    Number(monthlyPrintCredit) > 0 ? ` Each card prints for ${money(monthlyPrintCredit)} a month for free.` : "";
  return (
    <Page
      title="Print"
      kicker={<Link href="/services">Services</Link>}
      width="medium"
      lead={`Send a file now, and release it at the printer with your card.${credit}`}
    >
      <div className="stack">
        <Apart>
          <SignedIn>{file ? <PrintOrder key={file} id={file} /> : <Uploading />}</SignedIn>
        </Apart>
        <p className="muted">
          Only you and staff can see your file. It is deleted once it is printed, or after {count(uploadDays, "day")}.
        </p>
      </div>
      <Section title="Printers and prices">
        <PriceList />
      </Section>
    </Page>
  );
}

function Uploading(): ReactNode {
  const card = useOwnCard();
  const { maxUploadBytes } = useData(Terms, {}).serviceSettings;
  const [file, setFile] = useState<File>();
  async function send({ cardNumber }: { cardNumber?: string }): Promise<Payload & { id?: string }> {
    if (file && file.size > maxUploadBytes)
      return refused("file", `The file is larger than ${sizeInWords(maxUploadBytes)}.`);
    const sent = await sendFile(addressOf("uploads", { name: file?.name, card: cardNumber }), file);
    if (sent.id) await refresh();
    return sent;
  }
  return (
    <>
      <Form
        label="Count the pages"
        initial={{ cardNumber: card?.cardNumber }}
        submit={send}
        onDone={({ id }) => go(addressOf("/print", { file: id }))}
      >
        <ForWhom card={card} />
        <FileField
          accept=".pdf,.jpg,.jpeg,.png,.stl,.3mf"
          hint={`PDF, JPEG or PNG for paper, and STL or 3MF for a 3D printer. Up to ${sizeInWords(maxUploadBytes)}.`}
          onChoose={setFile}
        />
      </Form>
      {card && <Link href="/account/printing">My print jobs and files</Link>}
    </>
  );
}

function PriceList(): ReactNode {
  const money = useMoney();
  const printers = useAll(Printers, {}, (data) => data.equipmentList).filter(
    ({ takesJobs, branch }) => takesJobs && branch,
  );
  return (
    <Table
      label="Printers and prices"
      rows={printers}
      empty="No printer takes jobs at present."
      columns={[
        ["Printer", ({ name, branch }) => <Joined parts={[name, branch?.name]} />],
        ["Kind", printerInWords],
        [
          "Price",
          ({ price, colorPrice, printerKind }) =>
            `${money(price)} ${printerKind === "THREE_D" ? "an object" : "a page"}${colorPrice ? `, ${money(colorPrice)} in color` : ""}`,
        ],
      ]}
    />
  );
}
