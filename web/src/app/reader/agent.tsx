import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { usePages } from "../api/hooks";
import { useAddress } from "../shell/navigation";
import { Facts } from "../ui/lists";
import { Missing, Page, Section } from "../ui/page";
import { Tabs } from "../ui/tabs";
import { count, inWords, spokenName } from "../ui/words";
import { HiddenMark } from "./hidden";
import { EditLink, HeadingLink, Outside } from "./links";
import { OutsideSections, ownUris } from "./outside";
import { StudiesOfAgent } from "./studies";
import { WorkList } from "./works";

const Agent = graphql(`
  query AgentPage($id: ID!, $role: String, $after: String) {
    agent(id: $id) {
      name kind dates description variantNames authorityUris
      outsideIdentities { ...OutsideIdentityFacts }
      memberOf { id label: name }
      region { id label }
      roles { role { code label } count }
      isSuppressed
      worksAbout(first: 0) { totalCount }
      collaborators(first: 12) { nodes { agent { id name kind } count } }
      works(role: $role, after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } }
    }
  }
`);

export function AgentPage({ id }: { id: string }): ReactNode {
  const address = useAddress();
  const chosen = address.params.get("role");
  const works = usePages(Agent, { id, role: chosen }, (data) => data.agent?.works);
  const { agent } = works.data;
  if (!agent) return <Missing />;
  const roles = agent.roles.map(({ role, count }) => {
    const code = role.code ?? role.label;
    return { href: address.with({ role: code }), label: role.label, count, isCurrent: chosen === code };
  });
  const uris = ownUris(agent.authorityUris, agent.outsideIdentities);
  return (
    <Page
      title={spokenName(agent)}
      kicker={[inWords(agent.kind), agent.dates?.replace("-", "–")].filter(Boolean).join(" · ")}
      lead={agent.description}
      actions={<EditLink id={id} />}
    >
      <HiddenMark of={agent} />
      <div className="with-aside">
        <div>
          <Section title="Works" note={count(works.total, "work")}>
            {roles.length > 1 && (
              <Tabs
                look="chips"
                label="Roles"
                tabs={[{ href: address.with({ role: null }), label: "All", isCurrent: !chosen }, ...roles]}
              />
            )}
            <WorkList pages={works} />
          </Section>
          {agent.worksAbout.totalCount > 0 && (
            <Section title={`Works about ${spokenName(agent)}`} note={count(agent.worksAbout.totalCount, "work")}>
              <StudiesOfAgent id={id} />
            </Section>
          )}
        </div>
        <div>
          <Section title="About">
            <Facts
              facts={[
                ["Filed as", agent.name],
                ["Also written", agent.variantNames],
                ["Part of", agent.memberOf && <HeadingLink {...agent.memberOf} />],
                ["Place", agent.region && <HeadingLink {...agent.region} />],
                ["Elsewhere", uris.map((url) => <Outside url={url} />)],
              ]}
            />
          </Section>
          <OutsideSections identities={agent.outsideIdentities} />
          {agent.collaborators.nodes.length > 0 && (
            <Section title="Named alongside">
              <ul className="index">
                {agent.collaborators.nodes.map(({ agent, count }) => (
                  <li key={agent.id}>
                    <HeadingLink id={agent.id} label={spokenName(agent)} /> <span className="count">{count}</span>
                  </li>
                ))}
              </ul>
            </Section>
          )}
        </div>
      </div>
    </Page>
  );
}
