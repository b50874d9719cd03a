import { type ReactNode, useState } from "react";

import { mutate } from "../../api/client";
import { sendFile } from "../../api/files";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { Action, Ask } from "../../forms/action";
import { FileField, type Option, Paragraphs } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LookUp } from "../../forms/menus";
import { ORIGINS } from "../../reader/origin";
import { fromSources } from "../../reader/outside";
import { WorkLine } from "../../reader/works";
import { Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { works } from "../kit/finders";
import { announce, type Changed } from "./changes";

const References = graphql(`
  query ReferencesToEdit($id: ID!, $after: String) {
    work(id: $id) {
      references(first: 100, after: $after) { pageInfo { ...More } nodes { id text origin outsideSources cited { ...WorkBrief } proposals { ...WorkBrief } } }
    }
  }
`);
const Paste = graphql(`
  mutation Paste($input: BibliographyPasteInput!) { bibliographyPaste(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const Add = graphql(`
  mutation ReferenceAdd($input: ReferenceAddInput!) { referenceAdd(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation ReferenceUpdate($input: ReferenceUpdateInput!) { referenceUpdate(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const Remove = graphql(`
  mutation ReferenceRemove($id: ID!) { referenceRemove(input: { id: $id }) { change { ...Made } errors { ...Refusal } } }
`);
const Reorder = graphql(`
  mutation Reorder($input: BibliographyReorderInput!) { bibliographyReorder(input: $input) { change { ...Made } errors { ...Refusal } } }
`);

const match = (id: string, citedId: string | null): Promise<Changed> => mutate(Update, { input: { id, citedId } });

export function BibliographyEditor({ id }: { id: string }): ReactNode {
  const references = useAll(References, { id }, (data) => data.work?.references);
  type Reference = (typeof references)[number];
  const raise = (at: number): Promise<Changed> => {
    const ids = references.map(({ id }) => id);
    return mutate(Reorder, {
      input: { workId: id, referenceIds: ids.toSpliced(at - 1, 2, ...ids.slice(at - 1, at + 1).reverse()) },
    });
  };
  const matches = ({ id, cited, proposals }: Reference): ReactNode => {
    if (cited) return <WorkLine work={cited} />;
    if (!proposals.length) return <span className="status">Not in the catalog</span>;
    return proposals.map((work) => (
      <div key={work.id} className="notice warn">
        <WorkLine work={work} note="may be meant" />
        <Action run={() => match(id, work.id)} done={announce}>
          Confirm
        </Action>
      </div>
    ));
  };
  const buttons = (reference: Reference): ReactNode => (
    <>
      <Ask
        opener="Match"
        title="What does this entry name?"
        isWide
        label="Save"
        initial={{ cited: null as Option | null }}
        submit={({ cited }) => match(reference.id, cited?.id ?? null)}
        done={announce}
      >
        <p dir="auto">{reference.text}</p>
        <div className="with-menu">
          <LookUp name="cited" label="The work" hint="Leave it blank if the catalog does not have it." finder={works} />
        </div>
      </Ask>
      <Ask
        opener="Correct"
        title="Correct this entry"
        isWide
        label="Save"
        initial={{ text: reference.text ?? "" }}
        submit={({ text }) => mutate(Update, { input: { id: reference.id, text } })}
        done={announce}
      >
        <Paragraphs name="text" label="As printed" required />
      </Ask>
      {references.indexOf(reference) > 0 && <Action run={() => raise(references.indexOf(reference))}>Move up</Action>}
      <Action run={() => mutate(Remove, { id: reference.id })} done={announce}>
        Remove
      </Action>
    </>
  );
  return (
    <>
      <Table<Reference>
        label="Bibliography"
        rows={references}
        empty="It has no bibliography yet."
        columns={[
          references.some(({ text }) => text) && ["As printed", ({ text }) => <bdi>{text}</bdi>],
          ["In the catalog", matches],
          references.some(({ outsideSources }) => outsideSources.length) && [
            "Source",
            ({ origin, outsideSources }) => fromSources(outsideSources) ?? ORIGINS[origin],
          ],
          ["Actions", buttons, "buttons"],
        ]}
      />
      <NewEntries id={id} />
      <Section title="Add one work">
        <Form
          look="inline"
          label="Add"
          initial={{ cited: null as Option | null }}
          submit={({ cited }) => mutate(Add, { input: { citingId: id, citedId: cited?.id } })}
          onDone={announce}
        >
          <div className="wide-field">
            <LookUp name="cited" label="The work that is cited" finder={works} required />
          </div>
        </Form>
      </Section>
    </>
  );
}

/** The references of a PDF are put in the form for pasting, to be looked over before they are added. */
function NewEntries({ id }: { id: string }): ReactNode {
  const [file, setFile] = useState<File>();
  const [found, setFound] = useState("");
  const [unread, setUnread] = useState<number[]>([]);
  return (
    <Section
      title="Paste a bibliography"
      actions={
        <Ask
          opener="Take it from a PDF"
          label="Find the references"
          initial={{}}
          submit={() => sendFile("bibliographies", file)}
          done={({ text = "", unreadPages = [] }) => {
            setFound(text);
            setUnread(unreadPages);
          }}
        >
          <FileField accept=".pdf,application/pdf" hint="It needs a text layer. It is not kept." onChoose={setFile} />
        </Ask>
      }
    >
      {found && unread.length > 0 && (
        <p className="notice warn" role="status">
          These pages of the PDF could not be read, so any references on them are missing: {unread.join(", ")}.
        </p>
      )}
      <Form
        key={found}
        draft={found ? undefined : `paste:${id}`}
        label="Find the matches"
        initial={{ text: found }}
        submit={({ text }) => mutate(Paste, { input: { citingId: id, text } })}
        onDone={(payload) => {
          setFound("");
          announce(payload);
        }}
      >
        <Paragraphs
          name="text"
          label="The list of works cited"
          rows={8}
          required
          hint="In any style. Sure matches are linked, and doubtful ones wait for you to confirm them. Nothing is added twice."
        />
      </Form>
    </Section>
  );
}
