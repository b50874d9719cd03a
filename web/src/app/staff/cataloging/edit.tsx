import type { ReactNode } from "react";
import { Link, Redirect, useParams } from "wouter";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Opener } from "../../forms/action";
import type { Option } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { type Finder, LookUp } from "../../forms/menus";
import type { EditedQuery } from "../../generated/graphql";
import { HiddenMark } from "../../reader/hidden";
import { go } from "../../shell/navigation";
import { Page } from "../../ui/page";
import { EditionCopies } from "../copies/copy-form";
import { agents, subjects, works } from "../kit/finders";
import { TabbedPage } from "../kit/tabbed-page";
import { BibliographyEditor } from "./bibliography";
import { CoverEditor } from "./cover";
import { EditionForm } from "./edition-form";
import { AgentForm, HubForm, SubjectForm } from "./heading-forms";
import { HideOrShow } from "./hiding";
import { History } from "./history";
import { MarcEditors } from "./marc-editor";
import { OrganizeEdition, OrganizeHeading, OrganizeHub, OrganizeWork } from "./organize";
import { OutsideLinksEditor } from "./outside-links";
import { EditionList, Relations } from "./relations";
import { Sources } from "./sources";
import { WorkForm } from "./work-form";

const Edited = graphql(`
  query Edited($id: ID!) {
    node(id: $id) {
      __typename id
      ... on Work { ...EditedWork isSuppressed hub { id } }
      ... on Instance { ...EditedEdition ...Sources isSuppressed year work { id } }
      ... on Agent { ...EditedAgent isSuppressed }
      ... on Subject { ...EditedSubject isSuppressed }
      ... on Hub { version title isSuppressed works(first: 100) { nodes { id title languages { label } } } }
    }
  }
`);

interface Editor {
  kind: string;
  title: string;
  above?: [id: string, label: string];
  tabs: Record<string, ReactNode>;
}

const authorityRecords = (id: string): ReactNode => (
  <MarcEditors entityId={id} empty="No MARC authority record has been imported for it." />
);

function editorOf(node: EditedQuery["node"]): Editor | undefined {
  switch (node?.__typename) {
    case "Work":
      return {
        kind: "Work",
        title: node.title,
        above: node.hub ? [node.hub.id, "Edit its family"] : undefined,
        tabs: {
          description: <WorkForm work={node} />,
          editions: <EditionList id={node.id} />,
          relations: <Relations id={node.id} />,
          bibliography: <BibliographyEditor id={node.id} />,
          organize: <OrganizeWork id={node.id} hasHub={Boolean(node.hub)} />,
        },
      };
    case "Instance": {
      const merged = node.sourceRecords.flatMap(({ mergedFromId: id, source, controlNumber }) =>
        id ? { id, label: `${source} ${controlNumber ?? ""}` } : [],
      );
      return {
        kind: node.year ? `Edition of ${node.year}` : "Edition",
        title: node.title,
        above: [node.work.id, "Edit its work"],
        tabs: {
          description: <EditionForm edition={node} />,
          marc: (
            <MarcEditors entityId={node.id} empty="It did not come as a MARC record. Edit its description instead." />
          ),
          copies: <EditionCopies id={node.id} />,
          cover: <CoverEditor id={node.id} />,
          source: <Sources edition={node} />,
          organize: <OrganizeEdition id={node.id} workId={node.work.id} merged={merged} />,
        },
      };
    }
    case "Agent": {
      const organize = <OrganizeHeading id={node.id} noun="name" forms={[node.name, ...node.variantNames]} />;
      return {
        kind: "Name",
        title: node.name,
        tabs: {
          description: <AgentForm agent={node} />,
          authority: authorityRecords(node.id),
          outside: <OutsideLinksEditor id={node.id} label={node.name} />,
          organize,
        },
      };
    }
    case "Subject": {
      const organize = <OrganizeHeading id={node.id} noun="subject" forms={[node.label, ...node.variantLabels]} />;
      return {
        kind: "Subject",
        title: node.label,
        tabs: {
          description: <SubjectForm subject={node} />,
          authority: authorityRecords(node.id),
          outside: <OutsideLinksEditor id={node.id} label={node.label} isSubject />,
          organize,
        },
      };
    }
    case "Hub": {
      const members = node.works.nodes.map(({ id, title, languages }) => ({
        id,
        label: title,
        detail: languages[0]?.label,
      }));
      const organize = <OrganizeHub id={node.id} members={members} />;
      return { kind: "Family of works", title: node.title, tabs: { description: <HubForm hub={node} />, organize } };
    }
    default:
      return undefined;
  }
}

export default function Edit(): ReactNode {
  const { id, tab = "description" } = useParams<{ id?: string; tab?: string }>();
  return id ? <EntityEditor id={id} tab={tab} /> : <Choose />;
}

function EntityEditor({ id, tab }: { id: string; tab: string }): ReactNode {
  const { node } = useData(Edited, { id });
  if (node && node.id !== id) return <Redirect to={`/staff/edit/${node.id}/${tab}`} replace />;
  const editor = editorOf(node);
  if (!editor) {
    return (
      <Page title="Not in the catalog" lead="If it was deleted, its history can bring it back.">
        <History entityId={id} />
      </Page>
    );
  }
  const shown = node && "isSuppressed" in node ? node : undefined;
  const hasEditions = shown?.__typename === "Instance" || shown?.__typename === "Work";
  const actions = (
    <>
      {editor.above && <Link href={`/staff/edit/${editor.above[0]}`}>{editor.above[1]}</Link>}
      {hasEditions && <HideOrShow of={shown} look="" />}
      <Link className="button" href={`/${id}`}>
        {shown?.isSuppressed ? "See it in the catalog" : "See it as a reader"}
      </Link>
    </>
  );
  return (
    <TabbedPage
      title={editor.title}
      kicker={editor.kind}
      actions={actions}
      path={`/staff/edit/${id}`}
      labels={{ marc: "MARC", authority: "Authority record", outside: "Outside links" }}
      tabs={{ ...editor.tabs, history: <History entityId={id} /> }}
    >
      {shown && <HiddenMark of={shown} />}
    </TabbedPage>
  );
}

function Choose(): ReactNode {
  const find = (label: string, finder: Finder): ReactNode => (
    <Form
      look="inline"
      label="Open"
      initial={{ found: null as Option | null }}
      submit={accepted}
      onDone={(_, { found }) => found && go(`/staff/edit/${found.id}`)}
    >
      <div className="wide-field">
        <LookUp name="found" label={label} finder={finder} required />
      </div>
    </Form>
  );
  const actions = (
    <>
      <Opener label="New name" look="" isWide>
        {() => <AgentForm />}
      </Opener>
      <Opener label="New subject" look="" isWide>
        {() => <SubjectForm />}
      </Opener>
    </>
  );
  return (
    <Page title="Edit" lead="Find it here, or press Edit on its page in the catalog." actions={actions}>
      <div className="form">
        {find("A work, or one of its editions", works)}
        {find("A person, publisher or other body", agents)}
        {find("A subject, event or place", subjects)}
      </div>
    </Page>
  );
}
