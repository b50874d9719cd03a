import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Amount, Day } from "../../forms/amounts";
import { Check, Folded, Paragraphs, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { optionsOf, Select } from "../../forms/menus";
import { useQuestion } from "../../forms/question";
import type { EditedCopyFragment } from "../../generated/graphql";
import { CopyStatus } from "../../reader/stock";
import { Table } from "../../ui/lists";
import { Apart, Empty, Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { useDeskBranch } from "../desk/branch";
import { copyColumns } from "../kit/copy-columns";
import { useCollections, useItemTypes, useShelves, useVendors } from "../kit/menus";
import { changedIn, orNull, startingAs } from "../kit/values";

graphql(
  `fragment EditedCopy on Item { ...Copy version kind ownTitle accessionNumber accessionDate price replacementPrice copyNumber note itemType { id } vendor { id } shelf { id } }`,
);
const OfEdition = graphql(`
  query EditionCopies($id: ID!, $after: String) {
    instance(id: $id) { work { classifications { number item } } items(after: $after) { totalCount pageInfo { ...More } nodes { ...Copy } } }
  }
`);
const Create = graphql(
  `mutation ItemCreate($input: ItemCreateInput!) { itemCreate(input: $input) { item { barcode } errors { ...Refusal } } }`,
);
const Update = graphql(
  `mutation ItemUpdate($input: ItemUpdateInput!) { itemUpdate(input: $input) { errors { ...Refusal } } }`,
);

export function EditionCopies({ id }: { id: string }): ReactNode {
  const copies = usePages(OfEdition, { id }, (data) => data.instance?.items);
  const [filed] = copies.data.instance?.work.classifications ?? [];
  const callNumber = copies.nodes[0]?.callNumber ?? [filed?.number, filed?.item].filter(Boolean).join(" ");
  return (
    <>
      <Table
        label="Copies"
        rows={copies}
        empty="The library has no copy of it yet."
        columns={[...copyColumns, ["Status", (copy) => <CopyStatus copy={copy} />]]}
      />
      <Section title="Add a copy">
        <CopyForm instanceId={id} callNumber={callNumber} />
      </Section>
    </>
  );
}

function ShelfMenu({ branchId }: { branchId: string }): ReactNode {
  const options = useShelves(branchId);
  // Each branch has a choice of its own, so a shelf is never sent with another branch.
  return <Select name={`shelfId.${branchId}`} label="Shelf" blank="Unshelved" options={options} />;
}

type CopyFormProps =
  | { copy: EditedCopyFragment; instanceId?: undefined; callNumber?: undefined }
  | { copy?: undefined; instanceId: string; callNumber: string };

export function CopyForm({ copy, instanceId, callNumber }: CopyFormProps): ReactNode {
  const [branches, vendors, [desk]] = [useBranchOptions(), useVendors(), useDeskBranch()];
  const [itemTypes, collections] = [useItemTypes(), useCollections()];
  const relabeling = useQuestion("Give it a new barcode");
  if (!desk) {
    return (
      <Empty>
        A copy belongs to a branch, and the library has none yet. A librarian can{" "}
        <Link href="/staff/branches">add one</Link>.
      </Empty>
    );
  }
  return (
    <Form
      draft={`copy:${copy?.id ?? instanceId}`}
      isShared={Boolean(copy)}
      label={copy ? "Save" : "Add the copy"}
      initial={{
        ...copy,
        callNumber: copy ? copy.callNumber : callNumber,
        branchId: copy?.branch.id ?? desk,
        shelfId: startingAs<Record<string, string | undefined>>(copy ? { [copy.branch.id]: copy.shelf?.id } : {}),
        vendorId: copy?.vendor?.id,
        itemTypeId: copy?.itemType?.id,
        collectionId: copy?.collection?.id,
        referenceOnly: false,
      }}
      submit={(values, edits): Promise<Payload & { item?: { barcode?: string | null } | null }> => {
        const losesBarcode = copy?.barcode && !orNull(values.barcode) && !orNull(values.url);
        const warning = `Left blank, it gets a new barcode, and its label ${copy?.barcode} no longer scans.`;
        const question = losesBarcode && relabeling.ask("barcode", warning);
        if (question) return Promise.resolve(question);
        const { branchId, vendorId, kind, price, needsSignIn, accessionDate, referenceOnly } = values;
        const { itemTypeId, collectionId, replacementPrice, isHidden } = values;
        const texts = (
          [
            "barcode",
            "callNumber",
            "volume",
            "url",
            "ownTitle",
            "note",
            "accessionNumber",
            "copyNumber",
            "materials",
            "publicNote",
          ] as const
        ).map((name) => [name, orNull(values[name])] as const);
        const input = {
          branchId,
          vendorId,
          kind,
          price,
          needsSignIn,
          accessionDate,
          itemTypeId,
          collectionId,
          replacementPrice,
          isHidden,
          shelfId: values.shelfId[branchId] ?? null,
          ...Object.fromEntries(texts),
        };
        return copy
          ? mutate(Update, { input: { itemId: copy.id, version: copy.version, ...changedIn(input, edits) } })
          : mutate(Create, { input: { ...input, instanceId, referenceOnly } });
      }}
      onDone={({ item }) => {
        relabeling.forget();
        toast(item?.barcode ? `The copy ${item.barcode} is added.` : "Saved.");
      }}
    >
      {({ branchId }) => (
        <>
          <Row>
            <Text name="barcode" label="Barcode" hint={copy ? undefined : "Leave it blank to have one assigned."} />
            <Text name="callNumber" label="Call number" />
            <Text name="volume" label="Volume" />
          </Row>
          {relabeling.box}
          <Row>
            <Select name="branchId" label="Branch" options={branches} required />
            <Apart>{branchId && <ShelfMenu branchId={branchId} />}</Apart>
          </Row>
          {itemTypes.length + collections.length > 0 && (
            <Row>
              <Select name="itemTypeId" label="Item type" blank="None" options={itemTypes} />
              <Select name="collectionId" label="Collection" blank="None" options={collections} />
            </Row>
          )}
          {!copy && <Check name="referenceOnly" label="For use in the library only" />}
          <Folded label="Notes and visibility">
            <Row>
              <Text name="copyNumber" label="Copy number" />
              <Text name="materials" label="Pieces" hint="Such as 2 discs and a booklet." />
            </Row>
            <Paragraphs name="publicNote" label="Note for readers" />
            <Paragraphs name="note" label="Note for staff" />
            <Check name="isHidden" label="Hide this copy from the public" />
          </Folded>
          <Folded label="Price, source and digital copies">
            <Row>
              <Amount name="price" label="Price" />
              <Amount name="replacementPrice" label="Charge if lost" hint="The replacement price." />
              <Select name="vendorId" label="Vendor" blank="None" options={vendors} />
              <Text name="accessionNumber" label="Accession number" />
              <Day name="accessionDate" label="Acquired on" />
            </Row>
            <Row>
              <Select
                name="kind"
                label="Kind"
                blank={copy ? undefined : "As its edition"}
                options={optionsOf("BOOK", "PERIODICAL", "DVD", "CD", "MAP", "SCORE", "EBOOK", "IMAGE", "OTHER")}
              />
              <Text name="ownTitle" label="A title of its own" />
            </Row>
            <Text name="url" label="Address of a digital copy" />
            <Check name="needsSignIn" label="Show the address only to those who are signed in" />
          </Folded>
        </>
      )}
    </Form>
  );
}
