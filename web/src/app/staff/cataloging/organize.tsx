import type { ReactNode } from "react";

import { request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, usePages } from "../../api/hooks";
import { Check, Checks, type Option, Text } from "../../forms/fields";
import { type Finder, LookUp, Select } from "../../forms/menus";
import type { EditionLabelFragment } from "../../generated/graphql";
import { yearOf } from "../../reader/works";
import { More } from "../../ui/lists";
import { Apart } from "../../ui/page";
import { agents, subjects, works } from "../kit/finders";
import { type Attempt, attempt, Previewed } from "./changes";
import * as to from "./regrouping";

graphql(`fragment EditionLabel on Instance { id title year editionStatement publication { publishers { name } } }`);
const OwnEditions = graphql(`
  query OwnEditions($id: ID!, $after: String) {
    work(id: $id) { instances(first: 100, after: $after) { pageInfo { ...More } nodes { ...EditionLabel } } }
  }
`);
const AgentWorks = graphql(`
  query AgentWorks($id: ID!, $after: String) {
    agent(id: $id) { works(first: 100, after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } } }
  }
`);
const Families = graphql(
  `query FindFamilies($text: String!) { search(query: $text, first: 10) { nodes { work { hub { id label: title } } } } }`,
);

export const editionOption = ({ id, title, year, editionStatement, publication }: EditionLabelFragment): Option => ({
  id,
  label: [year, title, editionStatement, publication?.publishers[0]?.name].filter(Boolean).join(" · "),
});

const useEditions = (id: string): Option[] =>
  useAll(OwnEditions, { id }, (data) => data.work?.instances).map(editionOption);

const families: Finder = {
  name: "families",
  find: async (text) => (await request(Families, { text })).search.nodes.flatMap(({ work }) => work.hub ?? []),
};

interface TowardProps {
  label: string;
  about: string;
  field: string;
  finder: Finder;
  change: (otherId: string) => Attempt;
}

/** A change that needs one other entity. */
function Toward({ field, finder, change, ...words }: TowardProps): ReactNode {
  return (
    <Previewed {...words} initial={{ other: null as Option | null }} change={({ other }) => change(other?.id ?? "")}>
      <div className="with-menu">
        <LookUp name="other" label={field} finder={finder} required />
      </div>
    </Previewed>
  );
}

function Delete({ about, change }: { about: string; change: Attempt }): ReactNode {
  return <Previewed label="Delete" about={about} initial={{}} change={() => change} />;
}

export function OrganizeWork({ id, hasHub }: { id: string; hasHub: boolean }): ReactNode {
  const editions = useEditions(id);
  return (
    <div className="cards">
      <Toward
        label="Merge"
        about="This is the same text as another work. Its editions, copies and citations go there."
        field="The work that stays"
        finder={works}
        change={(intoId) => attempt(to.WorkMerge, { ids: [id], intoId })}
      />
      {editions.length > 1 && (
        <Previewed
          label="Split"
          about="Some of its editions are a different work."
          initial={{ instanceIds: [] as string[], sameHub: false }}
          change={(input) => attempt(to.WorkSplit, input)}
        >
          <Checks name="instanceIds" label="The editions that leave" options={editions} />
          <Check name="sameHub" label="They are a translation or a recording of this work" />
        </Previewed>
      )}
      <Toward
        label="Join a family"
        about="This is a translation or a recording of another work."
        field="The other work"
        finder={works}
        change={(toId) => attempt(to.WorkMove, { workId: id, toId })}
      />
      {hasHub && (
        <Previewed
          label="Leave its family"
          about="This does not belong with the translations and recordings that it is shown with."
          initial={{}}
          change={() => attempt(to.WorkMove, { workId: id })}
        />
      )}
      <Delete
        about="Remove the work with its editions. References to it stay, as text."
        change={attempt(to.WorkDelete, { id })}
      />
    </div>
  );
}

export function OrganizeEdition({ id, workId, merged }: { id: string; workId: string; merged: Option[] }): ReactNode {
  const others = useEditions(workId).filter((edition) => edition.id !== id);
  return (
    <div className="cards">
      <Toward
        label="Move"
        about="This is an edition of another work."
        field="The other work"
        finder={works}
        change={(toWorkId) => attempt(to.InstanceMove, { instanceId: id, toWorkId })}
      />
      {others.length > 0 && (
        <>
          <Previewed
            label="Make it a work"
            about="This is a work of its own."
            initial={{}}
            change={() => attempt(to.InstanceMove, { instanceId: id })}
          />
          <Previewed
            label="Merge"
            about="This is a duplicate of another edition of the work."
            initial={{ intoId: "" }}
            change={({ intoId }) => attempt(to.InstanceMerge, { ids: [id], intoId })}
          >
            <div className="with-menu">
              <Select name="intoId" label="The edition that stays" options={others} required />
            </div>
          </Previewed>
        </>
      )}
      {merged.length > 0 && (
        <Previewed
          label="Split"
          about="A record that was merged into this edition is not a duplicate after all."
          initial={{ duplicateId: "" }}
          change={(input) => attempt(to.InstanceSplit, { id, ...input })}
        >
          <Select name="duplicateId" label="The record" options={merged} required />
        </Previewed>
      )}
      <Delete about="Remove the edition. No import brings it back." change={attempt(to.InstanceDelete, { id })} />
    </div>
  );
}

export function OrganizeHub({ id, members }: { id: string; members: Option[] }): ReactNode {
  return (
    <div className="cards">
      <Toward
        label="Merge"
        about="This is the same family as another."
        field="The family that stays"
        finder={families}
        change={(intoId) => attempt(to.HubMerge, { ids: [id], intoId })}
      />
      <Previewed
        label="Split"
        about="Some of its works are another family."
        initial={{ workIds: [] as string[] }}
        change={(input) => attempt(to.HubCreate, input)}
      >
        <Checks name="workIds" label="The works that leave" options={members} />
      </Previewed>
      <Delete about="Its works stay, each on its own." change={attempt(to.HubDelete, { id })} />
    </div>
  );
}

function NamesakeWorks({ id }: { id: string }): ReactNode {
  const pages = usePages(AgentWorks, { id }, (data) => data.agent?.works);
  const options = pages.nodes.map((work) => ({
    id: work.id,
    label: [work.title, yearOf(work)].filter(Boolean).join(" · "),
  }));
  return (
    <>
      <Checks name="workIds" label="The namesake's works" options={options} />
      <More pages={pages} />
    </>
  );
}

export function OrganizeHeading({
  id,
  noun,
  forms,
}: {
  id: string;
  noun: "name" | "subject";
  forms: string[];
}): ReactNode {
  const isName = noun === "name";
  return (
    <div className="cards">
      <Toward
        label="Merge"
        about={`This is the same as another ${noun}. Its works go there.`}
        field={`The ${noun} that stays`}
        finder={isName ? agents : subjects}
        change={(intoId) =>
          isName ? attempt(to.AgentMerge, { ids: [id], intoId }) : attempt(to.SubjectMerge, { ids: [id], intoId })
        }
      />
      {forms.length > 1 && (
        <Previewed
          label="Split"
          about={`Some of its spellings are another ${noun}. The records that use them go with them.`}
          initial={{ forms: [] as string[] }}
          change={({ forms }) =>
            isName ? attempt(to.AgentSplit, { id, forms }) : attempt(to.SubjectSplit, { id, forms })
          }
        >
          <Checks
            name="forms"
            label="The spellings that leave"
            options={forms.map((form) => ({ id: form, label: form }))}
          />
        </Previewed>
      )}
      {isName && (
        <Previewed
          label="Split off a namesake"
          about="Some of these works are by someone else of the very same name."
          initial={{ workIds: [] as string[], name: "" }}
          change={({ workIds, name }) => attempt(to.AgentSplitByWorks, { id, workIds, name })}
        >
          <Apart>
            <NamesakeWorks id={id} />
          </Apart>
          <Text
            name="name"
            label="The namesake's name"
            hint="Add dates if you know them. Leave it empty to keep the name."
          />
        </Previewed>
      )}
      <Delete
        about={`Remove the ${noun}. Its works stay.`}
        change={isName ? attempt(to.AgentDelete, { id }) : attempt(to.SubjectDelete, { id })}
      />
    </div>
  );
}
