// A book that is at the desk, and not in the catalog.

import { type ReactNode, useRef } from "react";

import { mutate, type Payload, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranchOptions } from "../../api/library";
import { Ask } from "../../forms/action";
import { Row, Text } from "../../forms/fields";
import { refused } from "../../forms/form";
import { Select } from "../../forms/menus";
import { useQuestion } from "../../forms/question";
import { useDeskBranch } from "../desk/branch";
import { orNull } from "../kit/values";

const Known = graphql(`
  query QuickEntry($barcode: String!, $isbn: String, $hasIsbn: Boolean!) {
    item(barcode: $barcode) { title } instance(identifier: $isbn) @include(if: $hasIsbn) { id title }
  }
`);
const Describe = graphql(`
  mutation BriefRecordCreate($input: BriefRecordCreateInput!) { briefRecordCreate(input: $input) { instance { id } errors { ...Refusal } } }
`);
const AddCopy = graphql(
  `mutation QuickCopy($input: ItemCreateInput!) { itemCreate(input: $input) { errors { ...Refusal } } }`,
);

const BLANK = { title: "", author: "", isbn: "", barcode: "", branchId: "" };

export function QuickEntry(): ReactNode {
  const [[desk = ""], branches] = [useDeskBranch(), useBranchOptions()];
  // If its copy is refused, the next try must not describe the book a second time.
  const described = useRef<{ book: string; id?: string }>(undefined);
  const sameBook = useQuestion("It is that book: add the copy to it");

  async function enter({ barcode, branchId, ...typed }: typeof BLANK): Promise<Payload> {
    const input = { title: typed.title, author: orNull(typed.author), isbn: orNull(typed.isbn) };
    const { item, instance } = await request(Known, { barcode, isbn: input.isbn, hasIsbn: Boolean(input.isbn) });
    if (item) return refused("barcode", `A copy of “${item.title}” has this barcode.`);
    if (instance && instance.title.toLowerCase() !== typed.title.trim().toLowerCase()) {
      const question = sameBook.ask("isbn", `This ISBN belongs to “${instance.title}”. For another book, clear it.`);
      if (question) return question;
    }
    sameBook.forget();
    const book = JSON.stringify(input);
    let instanceId = instance?.id ?? (described.current?.book === book ? described.current.id : undefined);
    if (!instanceId) {
      const made = await mutate(Describe, { input });
      if (!made.instance) return made;
      instanceId = made.instance.id;
      described.current = { book, id: instanceId };
    }
    return mutate(AddCopy, { input: { instanceId, branchId, barcode } });
  }

  return (
    <Ask
      opener="Enter a book quickly"
      look=""
      label="Enter it"
      isWide
      initial={{ ...BLANK, branchId: desk }}
      submit={enter}
      done="It is in the catalog, and can be lent."
    >
      <p>For a book that a patron wants now. A cataloger can describe it fully later.</p>
      <Row>
        <Text name="title" label="Title" required />
        <Text name="author" label="Author" hint="As it is filed: Austen, Jane." />
      </Row>
      <Row>
        <Select name="branchId" label="Branch" options={branches} required />
        <Text name="isbn" label="ISBN" />
        <Text name="barcode" label="Barcode" required />
      </Row>
      {sameBook.box}
    </Ask>
  );
}
