import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Folded, type Option, Paragraphs, Repeat, Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LookUp, Select } from "../../forms/menus";
import type { EditedWorkFragment } from "../../generated/graphql";
import { isPresent } from "../../ui/words";
import { useCodes } from "../kit/codes";
import { subjects } from "../kit/finders";
import { changedIn, linesOf, orNull, startingAs } from "../kit/values";
import { announce } from "./changes";
import { Credits, creditsInput, creditsOf, headingsInput, Titles, titlesInput } from "./parts";

graphql(`
  fragment EditedWork on Work {
    id version title summaries audiences originPlaces candidateNumber
    titles { ...TitleParts }
    contributions { ...Credit }
    languages { code label }
    originalLanguages { code label }
    contentTypes { code label }
    originDate { text }
    subjects { id label }
    genreHeadings { id label }
    classifications { scheme number item source }
    thesis { degree institution department year }
  }
`);
const Update = graphql(`
  mutation WorkUpdate($input: WorkUpdateInput!) { workUpdate(input: $input) { change { ...Made } errors { ...Refusal } } }
`);

const SCHEMES = Object.entries({
  DDC: "Dewey",
  LCC: "Library of Congress",
  UDC: "Universal Decimal",
  NLM: "National Library of Medicine",
  SUDOC: "Superintendent of Documents",
  OTHER: "Another",
}).map(([id, label]) => ({ id, label }));

export const codesOf = (terms: { code?: string | null; label: string }[]): (string | null)[] =>
  terms.map(({ code, label }) => code ?? label);

export function WorkForm({ work }: { work: EditedWorkFragment }): ReactNode {
  const languages = useCodes("languages");
  const contentTypes = useCodes("content-types");
  const codes = (name: string, label: string, noun: string, options: Option[]): ReactNode => (
    <Repeat name={name} label={label} noun={noun} blank={null}>
      {(path) => <Select name={path} label={noun.replace(/^./, (first) => first.toUpperCase())} options={options} />}
    </Repeat>
  );
  return (
    <Form
      draft={`work:${work.id}`}
      isShared
      label="Save"
      initial={{
        titles: work.titles,
        contributions: creditsOf(work.contributions),
        languages: codesOf(work.languages),
        originalLanguages: codesOf(work.originalLanguages),
        contentTypes: codesOf(work.contentTypes),
        originDate: work.originDate?.text ?? "",
        originPlaces: work.originPlaces.join("\n"),
        subjects: startingAs<(Option | null)[]>(work.subjects),
        genres: work.genreHeadings.map(({ label }) => label).join("\n"),
        classifications: work.classifications,
        summaries: work.summaries.join("\n"),
        audiences: work.audiences.join("\n"),
        thesis: work.thesis ?? {},
        candidateNumber: work.candidateNumber,
      }}
      submit={(values, edits) => {
        const genre = (label: string): Option =>
          work.genreHeadings.find((known) => known.label === label) ?? { id: "", label };
        const input = {
          titles: titlesInput(values.titles),
          contributions: creditsInput(values.contributions),
          languages: values.languages.filter(isPresent),
          originalLanguages: values.originalLanguages.filter(isPresent),
          contentTypes: values.contentTypes.filter(isPresent),
          originDate: orNull(values.originDate),
          originPlaces: linesOf(values.originPlaces),
          subjects: headingsInput(values.subjects),
          genres: headingsInput(linesOf(values.genres).map(genre)),
          classifications: values.classifications.map((it) => ({ ...it, item: orNull(it.item) })),
          summaries: linesOf(values.summaries),
          audiences: linesOf(values.audiences),
          thesis: Object.values(values.thesis).some(Boolean) ? values.thesis : null,
          candidateNumber: orNull(values.candidateNumber),
        };
        return mutate(Update, { input: { id: work.id, version: work.version, ...changedIn(input, edits) } });
      }}
      onDone={announce}
    >
      <Titles />
      <Credits />
      <Paragraphs name="summaries" label="Summary" />
      <Repeat
        name="subjects"
        label="Subjects"
        noun="subject"
        blank={null}
        hint="Write subdivisions with two hyphens: Rivers -- Guam."
      >
        {(path) => <LookUp name={path} label="Subject" finder={subjects} isOpen />}
      </Repeat>
      <Paragraphs name="genres" label="Genres" hint="One on each line." rows={2} />
      {codes("languages", "Languages", "language", languages)}
      <Repeat name="classifications" label="Class numbers" noun="class number" blank={{ scheme: "DDC", number: "" }}>
        {(path) => (
          <>
            <Select name={`${path}.scheme`} label="Scheme" options={SCHEMES} />
            <Text name={`${path}.number`} label="Class" required />
            <Text name={`${path}.item`} label="Book number" />
          </>
        )}
      </Repeat>
      <Folded label="Origin, audience and kind of content">
        <Text name="originDate" label="When it was created" hint="Such as 1797, or 1796-1797." />
        <Paragraphs name="originPlaces" label="Where it was created" hint="One on each line." rows={2} />
        {codes("originalLanguages", "Translated from", "original language", languages)}
        {codes("contentTypes", "Kinds of content", "kind of content", contentTypes)}
        <Paragraphs name="audiences" label="Written for" hint="One on each line." rows={2} />
      </Folded>
      <Folded label="Thesis">
        <Row>
          <Text name="thesis.degree" label="Degree" />
          <Text name="thesis.institution" label="Institution" />
          <Text name="thesis.department" label="Department" />
          <Whole name="thesis.year" label="Year granted" />
        </Row>
        <Text
          name="candidateNumber"
          label="Candidate’s number"
          hint="Only staff can see it. Add the supervisor as a contributor."
        />
      </Folded>
    </Form>
  );
}
