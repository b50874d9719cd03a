// From an ISBN or a title to a work, an edition and a copy. Each step is in the address.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { type Option, Row, Text } from "../../forms/fields";
import { accepted, Form, refused } from "../../forms/form";
import { LookUp, Select } from "../../forms/menus";
import { useQuestion } from "../../forms/question";
import type { IdentifierInput, InstanceCreateInput } from "../../generated/graphql";
import { byline, Cover, WorkLine } from "../../reader/works";
import { go, useAddress } from "../../shell/navigation";
import { Apart, Missing, Page, Section } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { count } from "../../ui/words";
import { FORMATS, useCodes } from "../kit/codes";
import { agents } from "../kit/finders";
import { isbnWarning } from "../kit/isbn";
import { orNull } from "../kit/values";
import { linkToJournal, NO_SOURCE, SourceFields, thesisOf } from "./entry-source";
import { editionOption } from "./organize";
import { AtPartners } from "./partners";
import { agentInput, creditsInput } from "./parts";

const Likely = graphql(`
  query Likely($title: String, $author: String, $identifier: String) {
    likelyMatches(title: $title, author: $author, identifier: $identifier) { duplicate { ...EditionLabel } works { ...WorkBrief } }
  }
`);
const Known = graphql(`query KnownWork($id: ID!) { work(id: $id) { ...WorkBrief } }`);
const CreateWork = graphql(`
  mutation WorkCreate($input: WorkCreateInput!) { workCreate(input: $input) { work { id instances(first: 1) { nodes { id } } } errors { ...Refusal } } }
`);
const CreateEdition = graphql(`
  mutation EditionCreate($input: InstanceCreateInput!) { instanceCreate(input: $input) { instance { id } errors { ...Refusal } } }
`);

const CONTENT: Record<string, string> = {
  audiobook: "spw",
  video: "tdi",
  music: "prm",
  score: "ntm",
  map: "cri",
  image: "sti",
  software: "cop",
  dataset: "cod",
};

export default function Add(): ReactNode {
  const { params } = useAddress();
  const known = params.get("work") ?? params.get("family");
  if (known) return <OfKnownWork id={known} isVersion={params.has("family")} />;
  if (params.has("new")) {
    return (
      <Page title="A new work" kicker="Add to the catalog">
        <EntryForm title={params.get("title") ?? ""} />
      </Page>
    );
  }
  return <Identify />;
}

function Identify(): ReactNode {
  const address = useAddress();
  const asked = {
    identifier: address.params.get("identifier"),
    title: address.params.get("title"),
    author: address.params.get("author"),
  };
  return (
    <Page title="Add to the catalog" lead="First see what the catalog already has.">
      <Form
        look="inline"
        label="Look it up"
        initial={asked}
        submit={accepted}
        onDone={(_, values) => go(address.with(values))}
      >
        <Text name="identifier" label="ISBN" autoFocus />
        <Text name="title" label="Title" />
        <Text name="author" label="Author" />
      </Form>
      {Object.values(asked).some(Boolean) && (
        <Section title="What the catalog has">
          <Matches asked={asked} />
        </Section>
      )}
    </Page>
  );
}

function Matches({ asked }: { asked: Record<"identifier" | "title" | "author", string | null> }): ReactNode {
  const address = useAddress();
  const { duplicate, works } = useData(Likely, asked).likelyMatches;
  if (duplicate) {
    return (
      <div className="notice">
        <span>
          This edition is already in the catalog: <bdi>{editionOption(duplicate).label}</bdi>
        </span>
        <Link className="button primary" href={`/staff/edit/${duplicate.id}/copies`}>
          Add a copy
        </Link>
      </div>
    );
  }
  return (
    <div className="stack">
      {!works.length && (
        <p>
          {asked.title
            ? "No work looks like it."
            : "No edition has this number. Type its title too, to see if the catalog has the work."}
        </p>
      )}
      <ul className="work-list">
        {works.map((work) => (
          <li key={work.id} className="wrapping">
            <Cover work={work} size="small" />
            <WorkLine
              work={work}
              note={`${work.languages[0]?.label ?? ""} · ${count(work.instances.totalCount, "edition")}`}
            />
            <div className="actions">
              <Link className="button small" href={address.with({ work: work.id })}>
                Add an edition
              </Link>
              <Link className="button small" href={address.with({ family: work.id })}>
                Add a translation or recording
              </Link>
            </div>
          </li>
        ))}
      </ul>
      <div>
        <Link className="button" href={address.with({ new: "yes" })}>
          Enter a new work
        </Link>
      </div>
      <Apart key={address.with({})}>
        <AtPartners {...asked} />
      </Apart>
    </div>
  );
}

function OfKnownWork({ id, isVersion }: { id: string; isVersion: boolean }): ReactNode {
  const { work } = useData(Known, { id });
  if (!work) return <Missing />;
  const author = work.contributions.find(({ primary }) => primary)?.agent;
  return (
    <Page
      title={work.title}
      kicker={isVersion ? "A translation or recording of" : "Another edition of"}
      lead={byline(work)}
    >
      <EntryForm
        title={work.title}
        {...(isVersion
          ? { familyId: id, author: author ? { id: author.id, label: author.name } : undefined }
          : { workId: id })}
      />
    </Page>
  );
}

function identifierOf(text: string): IdentifierInput[] {
  const scheme = text.includes("/") ? "DOI" : /^\d{4}-?\d{3}[\dx]$/i.test(text.trim()) ? "ISSN" : "ISBN";
  return text.trim() ? [{ scheme, value: text }] : [];
}

interface EntryProps {
  title: string;
  author?: Option;
  /** The work that the edition is of. With none, a work is made too. */
  workId?: string;
  /** The work that the new one is a translation or recording of. */
  familyId?: string;
}

function EntryForm({ title, author, workId, familyId }: EntryProps): ReactNode {
  const { params } = useAddress();
  const languages = useCodes("languages");
  const sharedIsbn = useQuestion("Both books carry this ISBN");
  const typedAuthor = params.get("author");
  const initial = {
    title,
    author: author ?? (typedAuthor ? { id: "", label: typedAuthor } : null),
    translator: null as Option | null,
    languages: familyId ? null : "eng",
    identifiers: params.get("identifier") ?? "",
    formats: "book",
    publisher: null as Option | null,
    place: "",
    publication: "",
    editionStatement: "",
    extent: "",
    ...NO_SOURCE,
  };

  async function enter(
    values: typeof initial,
  ): Promise<Payload & { instance?: { id: string } | null; problem?: string }> {
    const edition: Omit<InstanceCreateInput, "workId"> = {
      title: values.title,
      identifiers: identifierOf(values.identifiers),
      formats: [values.formats],
      editionStatement: orNull(values.editionStatement),
      extent: orNull(values.extent),
      publication: {
        publishers: values.publisher ? [agentInput(values.publisher)] : [],
        places: values.place.trim() ? [values.place] : [],
        date: orNull(values.publication),
      },
    };
    const warning = await isbnWarning(identifierOf(values.identifiers));
    const question = warning && sharedIsbn.ask("identifiers", warning);
    if (question) return question;
    if (workId) return mutate(CreateEdition, { input: { workId, ...edition } });
    if (!values.languages) return refused("languages", "Choose a language.");

    const credits = [
      { agent: values.author, role: "aut", primary: true },
      { agent: values.translator, role: "trl", primary: false },
    ];
    const contentTypes = [CONTENT[values.formats] ?? "txt"];
    const work = {
      title: values.title,
      contributions: creditsInput(credits),
      languages: [values.languages],
      contentTypes,
      thesis: thesisOf(values),
    };
    const made = await mutate(CreateWork, { input: { ...work, edition, versionOfId: familyId } });
    const problem = made.work ? await linkToJournal(made.work.id, values) : undefined;
    // The form has the fields of the work and of its edition side by side.
    const errors = made.errors.map((error) => ({
      ...error,
      field: (error.field ?? []).filter((it) => it !== "edition"),
    }));
    return { instance: made.work?.instances.nodes[0], errors, problem };
  }

  return (
    <Form
      draft={`entry:${params.toString()}`}
      label="Add the edition"
      initial={initial}
      submit={enter}
      onDone={({ instance, problem }) => {
        toast(problem ?? "The edition is in the catalog.");
        go(`/staff/edit/${instance?.id}/copies`, { replace: true });
      }}
    >
      <Text name="title" label="Title" required />
      {!workId && (
        <Row>
          <LookUp name="author" label="Author" finder={agents} isOpen hint="As it is filed: Austen, Jane." />
          {familyId && <LookUp name="translator" label="Translator" finder={agents} isOpen />}
          <Select name="languages" label="Language" options={languages} required />
        </Row>
      )}
      <Row>
        <Text name="identifiers" label="ISBN" hint="Or an ISSN or a DOI." />
        <Select name="formats" label="Format" options={FORMATS} required />
      </Row>
      {sharedIsbn.box}
      {!workId && <SourceFields />}
      <Row>
        <LookUp name="publisher" label="Publisher" finder={agents} isOpen />
        <Text name="place" label="Place" />
        <Text name="publication" label="Year" />
      </Row>
      <Row>
        <Text name="editionStatement" label="Edition" hint="Such as 2nd ed." />
        <Text name="extent" label="Pages or length" hint="Such as xii, 435 pages." />
      </Row>
    </Form>
  );
}
