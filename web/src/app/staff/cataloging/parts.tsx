// The parts that works and editions have in common: each as a form holds it, its fields, and what the API takes.

import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { Check, type Option, Repeat, Text } from "../../forms/fields";
import { LookUp, optionsOf, Select } from "../../forms/menus";
import type {
  AgentInput,
  ContributionInput,
  CreditFragment,
  HeadingInput,
  TitleInput,
  TitleKind,
  TitlePartsFragment,
} from "../../generated/graphql";
import { distinctBy, isPresent } from "../../ui/words";
import { useCodes } from "../kit/codes";
import { agents } from "../kit/finders";
import { orNull } from "../kit/values";

graphql(`fragment TitleParts on Title { kind main subtitle partNumber partName filing }`);

export const titlesInput = (titles: TitlePartsFragment[]): TitleInput[] =>
  titles.map(({ kind, main, subtitle, partNumber, partName, filing }) => {
    const article = filing && main.endsWith(filing) ? main.slice(0, -filing.length) : undefined;
    return {
      kind,
      main,
      subtitle: orNull(subtitle),
      partNumber: orNull(partNumber),
      partName: orNull(partName),
      // A title that was reworded gets the usual rule for articles.
      nonFiling: article === undefined || article.length > 9 ? undefined : [...article].length,
    };
  });

const TITLE_KINDS: TitleKind[] = [
  "PROPER",
  "UNIFORM",
  "PARALLEL",
  "TRANSLATED",
  "ABBREVIATED",
  "KEY",
  "FORMER",
  "COVER",
  "SPINE",
  "CAPTION",
  "RUNNING",
  "VARIANT",
];

export function Titles(): ReactNode {
  return (
    <Repeat name="titles" label="Titles" noun="title" blank={{ kind: "VARIANT", main: "", filing: "" }}>
      {(path) => (
        <>
          <div className="whole-row">
            <Text name={`${path}.main`} label="Title" required />
          </div>
          <div className="whole-row">
            <Text name={`${path}.subtitle`} label="Subtitle" />
          </div>
          <Text name={`${path}.partNumber`} label="Part number" />
          <Text name={`${path}.partName`} label="Part name" />
          <Select name={`${path}.kind`} label="Kind" options={optionsOf(...TITLE_KINDS)} />
        </>
      )}
    </Repeat>
  );
}

/** One agent in one role. */
export interface Credit {
  agent: Option | null;
  role: string | null;
  primary: boolean;
}

export const creditsOf = (contributions: CreditFragment[]): Credit[] =>
  contributions.flatMap(({ agent, roles, primary }) =>
    (roles.length ? roles : [undefined]).map((role) => ({
      agent: agent ? { id: agent.id, label: agent.name } : null,
      role: role?.code ?? role?.label ?? null,
      primary,
    })),
  );

export const agentInput = ({ id, label }: Option): AgentInput => (id ? { id } : { name: label });

export const headingsInput = (headings: (Option | null)[]): HeadingInput[] =>
  headings.filter(isPresent).map(({ id, label }) => (id ? { id } : { label }));

export function creditsInput(credits: Credit[]): ContributionInput[] {
  const key = (agent: Option | null): string | undefined => agent?.id || agent?.label;
  return distinctBy(credits.map(({ agent }) => agent).filter(isPresent), key).map((agent) => {
    const own = credits.filter((credit) => key(credit.agent) === key(agent));
    return {
      agent: agentInput(agent),
      roles: own.map(({ role }) => role).filter(isPresent),
      primary: own.some(({ primary }) => primary),
    };
  });
}

export function Credits(): ReactNode {
  const roles = useCodes("relators");
  return (
    <Repeat
      name="contributions"
      label="Contributors"
      noun="contributor"
      hint="Write a new name as it is filed: Austen, Jane."
      blank={{ agent: null, role: "aut", primary: false }}
    >
      {(path) => (
        <>
          <div className="whole-row">
            <LookUp name={`${path}.agent`} label="Name" finder={agents} isOpen />
          </div>
          <Select name={`${path}.role`} label="Role" options={roles} />
          <Check name={`${path}.primary`} label="Main entry" />
        </>
      )}
    </Repeat>
  );
}
