// The second step of printing: the file's pages, a printer and its price.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { useMoney } from "../../api/library";
import { Check, Paragraphs, Whole } from "../../forms/fields";
import { Form, refused } from "../../forms/form";
import { Radios } from "../../forms/radios";
import type { ReaderPrinterFragment, ReaderQueuedFragment } from "../../generated/graphql";
import { Facts, Joined } from "../../ui/lists";
import { Outcome } from "../../ui/outcome";
import { count } from "../../ui/words";
import { accountOf, useOwnCard } from "../borrower";

graphql(`fragment ReaderPrinter on Equipment { id name printerKind isColor isTwoSided branch { name } }`);
graphql(
  `fragment ReaderQueued on PrintJob { name status pages copies price creditLeft highestCharge printer { ...ReaderPrinter } patron { cardNumber } }`,
);
const Quotes = graphql(`
  query ReaderQuotes($id: ID!, $copies: Int, $isColor: Boolean, $isTwoSided: Boolean) {
    upload(id: $id) { name pages mediaType quotes(copies: $copies, isColor: $isColor, isTwoSided: $isTwoSided) { price printer { ...ReaderPrinter } } }
  }
`);
const Submit = graphql(`
  mutation ReaderPrintJobSubmit($input: PrintJobSubmitInput!) { printJobSubmit(input: $input) { printJob { ...ReaderQueued } errors { ...Refusal } } }
`);

const MOST_COPIES = 100;
const PRINTER_KINDS = { LASER: "Laser", INK: "Ink", THREE_D: "3D" };

export const printerInWords = ({ printerKind, isColor, isTwoSided }: ReaderPrinterFragment): string =>
  [printerKind && PRINTER_KINDS[printerKind], isColor && "color", isTwoSided && "both sides"]
    .filter(Boolean)
    .join(", ");

interface Wishes {
  copies: number | null;
  isColor: boolean;
  isTwoSided: boolean;
}

const PLAIN: Wishes = { copies: 1, isColor: false, isTwoSided: false };

export function PrintOrder({ id }: { id: string }): ReactNode {
  const { upload } = useData(Quotes, { id, ...PLAIN });
  const [job, setJob] = useState<ReaderQueuedFragment | null>();
  if (job) return <Queued job={job} />;
  const another = <Link href="/print">Choose another file</Link>;
  if (!upload) return <p className="notice">This file has been printed or deleted. {another}</p>;
  const printers = upload.quotes.map(({ printer }) => printer);
  if (!printers.length)
    return <p className="notice warn">No printer takes a file of this kind at present. {another}</p>;
  const isModel = upload.mediaType.startsWith("model/");
  return (
    <Form
      label={isModel ? "Send it to a librarian" : "Put it in the queue"}
      initial={{ ...PLAIN, printerId: printers.length === 1 ? printers[0]?.id : undefined, note: "" }}
      submit={async ({ printerId, note, ...wishes }) =>
        printerId
          ? mutate(Submit, { input: { uploadId: id, printerId, note: note || null, ...wishes } })
          : { printJob: null, ...refused("printerId", "Choose a printer.") }
      }
      onDone={({ printJob }) => setJob(printJob)}
    >
      {({ copies, isColor, isTwoSided }) => (
        <>
          <div>
            <h2 className="title" dir="auto">
              {upload.name}
            </h2>
            <p className="muted">
              <Joined parts={[isModel ? "A 3D model" : count(upload.pages, "page"), another]} />
            </p>
          </div>
          <div className="short-field">
            <Whole name="copies" label="Copies" min={1} required />
          </div>
          {printers.some((printer) => printer.isColor) && <Check name="isColor" label="In color" />}
          {printers.some((printer) => printer.isTwoSided) && <Check name="isTwoSided" label="On both sides" />}
          <PrinterChoice id={id} wishes={{ copies, isColor, isTwoSided }} />
          <Paragraphs name="note" label="Anything staff should know" rows={2} />
        </>
      )}
    </Form>
  );
}

function PrinterChoice({ id, wishes }: { id: string; wishes: Wishes }): ReactNode {
  const money = useMoney();
  const copies = Math.min(Math.max(Math.trunc(wishes.copies ?? 1), 1), MOST_COPIES);
  const quotes = useAside(Quotes, { id, ...wishes, copies })?.upload?.quotes ?? [];
  return (
    <Radios
      name="printerId"
      label="Printer"
      required
      hint={
        quotes.length
          ? "Prices are before any free credit. Nothing is paid until it is printed."
          : "No printer can do all of that."
      }
      options={quotes.map(({ printer, price }) => ({
        id: printer.id,
        label: `${printer.name}: ${money(price)}`,
        detail: printer.branch ? `at ${printer.branch.name}` : undefined,
      }))}
    />
  );
}

function Queued({ job }: { job: ReaderQueuedFragment }): ReactNode {
  const money = useMoney();
  const account = accountOf(useOwnCard(), job.patron.cardNumber, "printing");
  const isModel = job.status === "IN_REVIEW";
  const lowest = Math.max(Number(job.price) - Number(job.creditLeft), 0).toFixed(2);
  const ifFirst = lowest === job.highestCharge ? "" : `, or ${money(lowest)} if it is paid for before your other jobs`;
  return (
    <Outcome
      says={
        isModel
          ? "A librarian will look at it. If it costs more, you are asked first. You are told when it is ready."
          : "It is in the queue. Show your card at the print station to release it."
      }
    >
      <Facts
        facts={[
          ["File", job.name],
          ["Printer", <Joined key="printer" parts={[job.printer.name, job.printer.branch?.name]} />],
          ["Pages", !isModel && job.pages],
          ["Copies", job.copies],
          ["Price", money(job.price)],
          ["Free credit left", money(job.creditLeft)],
          ["To pay after credit", money(job.highestCharge) + ifFirst],
        ]}
      />
      <div className="actions">
        <Link className="button" href="/print">
          Print another
        </Link>
        {account && <Link href={account}>My print jobs and files</Link>}
      </div>
    </Outcome>
  );
}
