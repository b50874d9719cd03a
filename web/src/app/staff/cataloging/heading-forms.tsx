import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { type Option, Paragraphs, Repeat, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { LookUp, optionsOf, Select } from "../../forms/menus";
import type { EditedAgentFragment, EditedSubjectFragment } from "../../generated/graphql";
import { go } from "../../shell/navigation";
import { agents, subjects } from "../kit/finders";
import { changedIn, orNull, startingAs } from "../kit/values";
import { announce, type Changed } from "./changes";

graphql(`
  fragment EditedAgent on Agent { id version name agentKind: kind description variantNames memberOf { id label: name } region { id label } }
`);
graphql(`
  fragment EditedSubject on Subject {
    id version label subjectKind: kind description variantLabels date { text } broader { id label } region { id label }
  }
`);
const CreateAgent = graphql(`
  mutation AgentCreate($input: AgentCreateInput!) { agentCreate(input: $input) { made: agent { id } change { ...Made } errors { ...Refusal } } }
`);
const UpdateAgent = graphql(`
  mutation AgentUpdate($input: AgentUpdateInput!) { agentUpdate(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const CreateSubject = graphql(`
  mutation SubjectCreate($input: SubjectCreateInput!) {
    subjectCreate(input: $input) { made: subject { id } change { ...Made } errors { ...Refusal } }
  }
`);
const UpdateSubject = graphql(`
  mutation SubjectUpdate($input: SubjectUpdateInput!) { subjectUpdate(input: $input) { change { ...Made } errors { ...Refusal } } }
`);
const UpdateHub = graphql(`
  mutation HubUpdate($input: HubUpdateInput!) { hubUpdate(input: $input) { change { ...Made } errors { ...Refusal } } }
`);

type Saved = Changed & { made?: { id: string } | null };

function finish(payload: Saved): void {
  announce(payload);
  if (payload.made) go(`/staff/edit/${payload.made.id}`);
}

/** With no agent, it makes one. */
export function AgentForm({ agent }: { agent?: EditedAgentFragment }): ReactNode {
  return (
    <Form
      draft={`agent:${agent?.id}`}
      isShared={Boolean(agent)}
      label="Save"
      initial={{
        name: agent?.name ?? "",
        kind: agent?.agentKind ?? "PERSON",
        description: agent?.description,
        memberOfId: agent?.memberOf ?? null,
        regionId: agent?.region ?? null,
      }}
      submit={(values, edits): Promise<Saved> => {
        const links = { memberOfId: values.memberOfId?.id ?? null, regionId: values.regionId?.id ?? null };
        const input = { ...values, ...links, description: orNull(values.description) };
        if (!agent) return mutate(CreateAgent, { input });
        return mutate(UpdateAgent, { input: { id: agent.id, version: agent.version, ...changedIn(input, edits) } });
      }}
      onDone={finish}
    >
      <Row>
        <div className="whole-row">
          <Text name="name" label="Name" hint="As it is filed: Austen, Jane, 1775-1817." required />
        </div>
        <Select
          name="kind"
          label="Kind"
          options={optionsOf("PERSON", "FAMILY", "ORGANIZATION", "JURISDICTION", "MEETING")}
        />
      </Row>
      <Paragraphs name="description" label="Description" />
      <Row>
        <LookUp name="memberOfId" label="Belongs to the organization" finder={agents} />
        <LookUp name="regionId" label="Lies in the place" finder={subjects} />
      </Row>
    </Form>
  );
}

/** With no subject, it makes one. */
export function SubjectForm({ subject }: { subject?: EditedSubjectFragment }): ReactNode {
  return (
    <Form
      draft={`subject:${subject?.id}`}
      isShared={Boolean(subject)}
      label="Save"
      initial={{
        label: subject?.label ?? "",
        kind: subject?.subjectKind ?? "TOPIC",
        description: subject?.description,
        date: subject?.date?.text,
        broaderIds: startingAs<(Option | null)[]>(subject?.broader ?? []),
        regionId: subject?.region ?? null,
      }}
      submit={(values, edits): Promise<Saved> => {
        const links = {
          broaderIds: values.broaderIds.flatMap((it) => it?.id ?? []),
          regionId: values.regionId?.id ?? null,
        };
        const input = { ...values, ...links, description: orNull(values.description), date: orNull(values.date) };
        if (!subject) return mutate(CreateSubject, { input });
        return mutate(UpdateSubject, {
          input: { id: subject.id, version: subject.version, ...changedIn(input, edits) },
        });
      }}
      onDone={finish}
    >
      <Row>
        <div className="whole-row">
          <Text name="label" label="Heading" hint="Write subdivisions with two hyphens: Rivers -- Guam." required />
        </div>
        <Select
          name="kind"
          label="Kind"
          options={optionsOf("TOPIC", "PLACE", "EVENT", "PERIOD", "PERSON", "FAMILY", "ORGANIZATION", "WORK")}
        />
      </Row>
      <Paragraphs name="description" label="Description" />
      <Repeat name="broaderIds" label="Broader subjects" noun="broader subject" blank={null}>
        {(path) => <LookUp name={path} label="Broader subject" finder={subjects} />}
      </Repeat>
      <Row>
        <Text name="date" label="When an event took place" />
        <LookUp name="regionId" label="Where it took place" finder={subjects} />
      </Row>
    </Form>
  );
}

export function HubForm({
  hub: { id, version, title },
}: {
  hub: { id: string; version: string; title: string };
}): ReactNode {
  return (
    <Form
      draft={`hub:${id}`}
      isShared
      label="Save"
      initial={{ title }}
      submit={(values) => mutate(UpdateHub, { input: { id, version, ...values } })}
      onDone={announce}
    >
      <Text name="title" label="Title of the family" hint="Usually the title of the original." required />
    </Form>
  );
}
