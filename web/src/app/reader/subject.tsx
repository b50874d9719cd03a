import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../api/graphql";
import { usePages } from "../api/hooks";
import type { TwigFragment } from "../generated/graphql";
import { addressOf, useAddress } from "../shell/navigation";
import { Facts, More } from "../ui/lists";
import { Apart, Missing, Page, Section } from "../ui/page";
import { Tabs } from "../ui/tabs";
import { count, heading, inWords } from "../ui/words";
import { HiddenMark } from "./hidden";
import { EditLink, HeadingLink, Outside } from "./links";
import { OutsideSections, ownUris } from "./outside";
import { WorkList } from "./works";

graphql(`fragment Twig on Subject { id label narrower(first: 1) { totalCount } }`);
const Subject = graphql(`
  query SubjectPage($id: ID!, $includeNarrower: Boolean, $after: String) {
    subject(id: $id) {
      ...Twig isSuppressed kind description variantLabels authorityUris
      outsideIdentities { ...OutsideIdentityFacts }
      date { text }
      region { id label }
      agent { id label: name }
      work { id label: title }
      broader { id label }
      works(includeNarrower: $includeNarrower, after: $after) { totalCount pageInfo { ...More } nodes { ...WorkBrief } }
    }
  }
`);
const Narrower = graphql(`
  query Narrower($id: ID!, $after: String) {
    subject(id: $id) { narrower(first: 30, after: $after) { totalCount pageInfo { ...More } nodes { ...Twig } } }
  }
`);

export function SubjectPage({ id }: { id: string }): ReactNode {
  const address = useAddress();
  const isExact = address.params.has("exact");
  const works = usePages(Subject, { id, includeNarrower: !isExact }, (data) => data.subject?.works);
  const { subject } = works.data;
  if (!subject) return <Missing />;
  const hasNarrower = subject.narrower.totalCount > 0;
  const uris = ownUris(subject.authorityUris, subject.outsideIdentities);
  const search = (
    <Link href={addressOf("/search", { [isExact ? "subject" : "under"]: id })}>Filter and sort these</Link>
  );
  return (
    <Page
      title={heading(subject.label)}
      kicker={`Subject · ${inWords(subject.kind)}`}
      lead={subject.description}
      actions={<EditLink id={id} />}
    >
      <HiddenMark of={subject} />
      <div className="with-aside">
        <Section title="Works" note={count(works.total, "work")} actions={search}>
          {hasNarrower && (
            <Tabs
              look="chips"
              label="Breadth"
              tabs={[
                { href: address.with({ exact: null }), label: "With narrower subjects", isCurrent: !isExact },
                { href: address.with({ exact: "yes" }), label: "This subject only", isCurrent: isExact },
              ]}
            />
          )}
          <WorkList pages={works} />
        </Section>
        <div>
          <Section title="Among the subjects">
            <ul className="subject-tree">
              {subject.broader.map((broader) => (
                <li key={broader.id}>
                  <span className="muted">Broader:</span> <HeadingLink {...broader} />
                </li>
              ))}
              <li>
                <strong>
                  <bdi>{heading(subject.label)}</bdi>
                </strong>
                {hasNarrower && <Twigs of={subject} />}
              </li>
            </ul>
            <Facts
              facts={[
                ["The work", subject.work && <HeadingLink {...subject.work} />],
                ["Works by", subject.agent && <HeadingLink {...subject.agent} />],
                ["Also called", subject.variantLabels.map(heading)],
                ["When", subject.date?.text],
                ["Where", subject.region && <HeadingLink {...subject.region} />],
                ["Elsewhere", uris.map((url) => <Outside url={url} />)],
              ]}
            />
          </Section>
          <OutsideSections identities={subject.outsideIdentities} />
        </div>
      </div>
    </Page>
  );
}

function Twigs({ of }: { of: TwigFragment }): ReactNode {
  const narrower = usePages(Narrower, { id: of.id }, (data) => data.subject?.narrower);
  return (
    <>
      <ul>
        {narrower.nodes.map((twig) => (
          <Twig key={twig.id} twig={twig} above={of.label} />
        ))}
      </ul>
      <More pages={narrower} />
    </>
  );
}

function Twig({ twig, above }: { twig: TwigFragment; above: string }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const label = twig.label.startsWith(`${above} -- `) ? twig.label.slice(above.length + 4) : twig.label;
  return (
    <li>
      <HeadingLink id={twig.id} label={label} />{" "}
      {twig.narrower.totalCount > 0 && (
        <button
          className="small"
          aria-expanded={isOpen}
          aria-label={`Subjects below ${label}`}
          onClick={() => setOpen(!isOpen)}
        >
          {isOpen ? "−" : "+"}
        </button>
      )}
      {isOpen && (
        <Apart>
          <Twigs of={twig} />
        </Apart>
      )}
    </li>
  );
}
