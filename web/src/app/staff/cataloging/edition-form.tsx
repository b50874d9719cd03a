import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Check, Folded, type Option, Paragraphs, Repeat, Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LookUp, Select } from "../../forms/menus";
import { useQuestion } from "../../forms/question";
import type { EditedEditionFragment } from "../../generated/graphql";
import { inWords, isPresent } from "../../ui/words";
import { FORMATS } from "../kit/codes";
import { agents } from "../kit/finders";
import { isbnWarning } from "../kit/isbn";
import { changedIn, linesOf, orNull, startingAs } from "../kit/values";
import { announce, type Changed } from "./changes";
import { agentInput, Credits, creditsInput, creditsOf, Titles, titlesInput } from "./parts";
import { codesOf } from "./work-form";

graphql(`
  fragment EditedEdition on Instance {
    id version title responsibilityStatement editionStatement revision extent physicalDetails dimensions frequency contents
    titles { ...TitleParts }
    contributions { ...Credit }
    publication { places publishers { id label: name } date { text } }
    copyrightDate { text }
    identifiers { scheme value valid qualifier }
    formats { code label }
    notes { kind text }
    onlineLinks { url label note isCopy }
  }
`);
const Update = graphql(`
  mutation EditionUpdate($input: InstanceUpdateInput!) { instanceUpdate(input: $input) { change { ...Made } errors { ...Refusal } } }
`);

const SCHEMES = ["ISBN", "ISSN", "DOI", "LCCN", "OCLC", "ISMN", "EAN", "UPC", "PUBLISHER_NUMBER", "REPORT_NUMBER"].map(
  (id) => ({
    id,
    label: id.includes("_") ? inWords(id) : id,
  }),
);

export function EditionForm({ edition }: { edition: EditedEditionFragment }): ReactNode {
  const { id, version, publication } = edition;
  const sharedIsbn = useQuestion("Both books carry this ISBN");
  return (
    <Form
      draft={`edition:${id}`}
      isShared
      label="Save"
      initial={{
        ...edition,
        contributions: creditsOf(edition.contributions),
        publication: {
          publishers: startingAs<(Option | null)[]>(publication?.publishers ?? []),
          places: publication?.places.join("; ") ?? "",
          date: publication?.date?.text,
        },
        copyrightDate: edition.copyrightDate?.text,
        formats: codesOf(edition.formats),
        contents: edition.contents.join("\n"),
      }}
      submit={async (values, edits): Promise<Changed> => {
        const added = values.identifiers.filter(({ value }) => edition.identifiers.every((old) => old.value !== value));
        const warning = await isbnWarning(added, id);
        const question = warning && sharedIsbn.ask("identifiers", warning);
        if (question) return question;
        sharedIsbn.forget();
        const input = {
          titles: titlesInput(values.titles),
          contributions: creditsInput(values.contributions),
          responsibilityStatement: orNull(values.responsibilityStatement),
          editionStatement: orNull(values.editionStatement),
          revision: values.revision,
          publication: {
            publishers: values.publication.publishers.filter(isPresent).map(agentInput),
            places: linesOf(values.publication.places.replaceAll(";", "\n")),
            date: orNull(values.publication.date),
          },
          copyrightDate: orNull(values.copyrightDate),
          identifiers: values.identifiers.map((it) => ({ ...it, qualifier: orNull(it.qualifier) })),
          formats: values.formats.filter(isPresent),
          extent: orNull(values.extent),
          physicalDetails: orNull(values.physicalDetails),
          dimensions: orNull(values.dimensions),
          frequency: orNull(values.frequency),
          contents: linesOf(values.contents),
          notes: values.notes.map(({ kind, text }) => ({ kind: orNull(kind), text })),
          onlineLinks: values.onlineLinks.map((it) => ({ ...it, label: orNull(it.label), note: orNull(it.note) })),
        };
        return mutate(Update, { input: { id, version, ...changedIn(input, edits) } });
      }}
      onDone={announce}
    >
      <Titles />
      <Row>
        <Text name="responsibilityStatement" label="Who made it, as the title page says" />
        <Text name="editionStatement" label="Edition or version" />
      </Row>
      <Credits />
      <Repeat name="publication.publishers" label="Publishers" noun="publisher" blank={null}>
        {(path) => <LookUp name={path} label="Publisher" finder={agents} isOpen />}
      </Repeat>
      <Row>
        <Text name="publication.places" label="Place" hint="Put a semicolon between places." />
        <Text name="publication.date" label="Date" />
        <Text name="copyrightDate" label="Copyright date" />
      </Row>
      <Repeat
        name="identifiers"
        label="Standard numbers"
        noun="number"
        blank={{ scheme: "ISBN", value: "", valid: true }}
      >
        {(path) => (
          <>
            <Select name={`${path}.scheme`} label="Kind" options={SCHEMES} />
            <Text name={`${path}.value`} label="Number" required />
            <Text name={`${path}.qualifier`} label="Binding or volume" />
            <Check name={`${path}.valid`} label="Valid" />
          </>
        )}
      </Repeat>
      {sharedIsbn.box}
      <Repeat name="formats" label="Formats" noun="format" blank={null}>
        {(path) => <Select name={path} label="Format" options={FORMATS} />}
      </Repeat>
      <Row>
        <Text name="extent" label="Pages or length" />
        <Text name="physicalDetails" label="Illustrations" />
        <Text name="dimensions" label="Size" />
      </Row>
      <Folded label="Contents, notes and links">
        <Paragraphs name="contents" label="Contents" hint="One chapter or track on each line." />
        <Repeat name="notes" label="Notes" noun="note" blank={{ text: "" }}>
          {(path) => (
            <>
              <Text name={`${path}.kind`} label="About" />
              <div className="wide-field">
                <Text name={`${path}.text`} label="Note" required />
              </div>
            </>
          )}
        </Repeat>
        <Repeat name="onlineLinks" label="Links" noun="link" blank={{ url: "", isCopy: true }}>
          {(path) => (
            <>
              <Text name={`${path}.url`} label="Address" required />
              <Text name={`${path}.label`} label="Text to show" />
              <Text name={`${path}.note`} label="Who may use it" />
              <Check name={`${path}.isCopy`} label="The whole work" />
            </>
          )}
        </Repeat>
        <Row>
          <Text name="frequency" label="How often a journal appears" />
          <Whole name="revision" label="Number of the corrected printing" />
        </Row>
      </Folded>
    </Form>
  );
}
