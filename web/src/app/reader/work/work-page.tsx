import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useLive } from "../../api/live";
import { Opener } from "../../forms/action";
import type { WholeWorkFragment } from "../../generated/graphql";
import { Joined } from "../../ui/lists";
import { Section, useTitle } from "../../ui/page";
import { count, spokenName } from "../../ui/words";
import { HiddenMark } from "../hidden";
import { EditLink, HeadingLink } from "../links";
import { StudiesOfWork } from "../studies";
import { Cover, creators, yearOf } from "../works";
import { About, Nearby } from "./about";
import { Bibliography } from "./bibliography";
import { CitationMap } from "./citation-map";
import { Cite, CiteChosen } from "./cite";
import { CitedIn } from "./cited-in";
import { AllCopies } from "./copies";
import { EditionList, Editions, OneEdition, useVariant } from "./editions";
import { FamilyTree } from "./family-tree";
import { Issues } from "./issues";
import { isKin } from "./lineage";
import { Offer, WorkOffer } from "./offer";

graphql(`
  fragment WholeWork on Work {
    ...WorkBrief ...AboutWork
    titles { kind main subtitle full script { code } }
    summaries isTranslation isPart
    originDate { text earliest }
    hub { id }
    firstEdition: instances(first: 1) { nodes { id } }
    editions(first: 1) { totalCount }
    editionCounts { languages { value label count } formats { value label count } years { value } }
    references(first: 1) { totalCount }
    cites(first: 1) { totalCount }
    citedBy(first: 1) { totalCount }
    worksAbout(first: 0) { totalCount }
    issues(first: 1) { totalCount }
  }
`);

const Changes = graphql(`
  subscription StockChanges($id: ID!) { availabilityChanged(id: $id) { ...Stock branches { copies } } }
`);
const LIVE = [Offer, EditionList, OneEdition, AllCopies];

export type Work = WholeWorkFragment;

const SUBJECTS_SHOWN = 5;

export function WorkPage({ work }: { work: Work }): ReactNode {
  useTitle(work.title);
  useLive(Changes, work.hub?.id ?? work.id, LIVE);
  const hasFamily = work.editions.totalCount > 1 || work.relations.nodes.some(isKin);
  const parts = [
    { id: "editions", title: "Editions", body: <Editions work={work} /> },
    work.issues.totalCount > 0 && { id: "issues", title: "Issues", body: <Issues id={work.id} /> },
    hasFamily && { id: "family", title: "Family tree", body: <FamilyTree id={work.id} /> },
    work.references.totalCount > 0 && {
      id: "bibliography",
      title: "Bibliography",
      body: <Bibliography id={work.id} />,
    },
    work.cites.totalCount + work.citedBy.totalCount > 0 && {
      id: "citations",
      title: "Citation map",
      body: <CitationMap work={work} />,
    },
    work.citedBy.totalCount > 0 && { id: "cited-in", title: "Cited in", body: <CitedIn id={work.id} /> },
    work.worksAbout.totalCount > 0 && {
      id: "studies",
      title: "Works about it",
      body: <StudiesOfWork id={work.id} hubId={work.hub?.id} />,
    },
    { id: "about", title: "About this work", body: <About work={work} /> },
  ].filter((part) => part !== false);
  return (
    <article className="work">
      <TitlePage work={work} />
      <nav className="contents" aria-label="On this page">
        <div className="tabs">
          {parts.map(({ id, title }) => (
            <a key={id} href={`#${id}`}>
              {title}
            </a>
          ))}
        </div>
      </nav>
      <div className="page">
        {parts.map(({ id, title, body }) => (
          <Section key={id} id={id} title={title}>
            {body}
          </Section>
        ))}
        <Nearby work={work} />
      </div>
    </article>
  );
}

function TitlePage({ work }: { work: Work }): ReactNode {
  const variant = useVariant();
  const makers = creators(work.contributions);
  const translators = work.contributions.flatMap(({ agent, roles }) =>
    agent && roles.some(({ code }) => code === "trl") ? agent : [],
  );
  const names = (agents: typeof makers): ReactNode => (
    <Joined
      by=", "
      parts={agents.map((agent) => (
        <Link href={`/${agent.id}`}>{spokenName(agent)}</Link>
      ))}
    />
  );
  const [proper] = work.titles;
  const inScript = work.titles.find(({ script, main }) => script && main !== proper?.main);
  const kind = work.genreHeadings[0]?.label ?? work.instances.nodes[0]?.formats[0]?.label;
  const cited = variant.edition ?? work.firstEdition.nodes[0]?.id;
  const { languages } = work.editionCounts;
  const figures: [number, string, string, string][] = [
    [work.editions.totalCount, "edition", "editions", "editions"],
    [languages.length, "language", "languages", "editions"],
    [work.cites.totalCount, "work cited", "works cited", "bibliography"],
    [work.citedBy.totalCount, "work cites it", "works cite it", "citations"],
    [work.worksAbout.totalCount, "work about it", "works about it", "studies"],
  ];
  return (
    <header className="title-page">
      <div className="title-page-inner">
        <Cover work={work} size="large" />
        <div className="title-block">
          <p className="kicker">
            <Joined parts={[kind, work.languages[0]?.label, work.originDate?.text ?? yearOf(work)]} />
          </p>
          <h1 tabIndex={-1} className={work.title.length > 60 ? "wordy" : undefined}>
            <bdi>{work.title}</bdi>
          </h1>
          {[inScript?.full, proper?.subtitle].filter(Boolean).map((text) => (
            <p key={text} className="subtitle">
              <bdi>{text}</bdi>
            </p>
          ))}
          <p className="byline">
            {names(makers)}
            {translators.length > 0 && <span className="muted"> · translated by {names(translators)}</span>}
          </p>
          <HiddenMark of={work} />
        </div>
        <div className="title-rest">
          {work.summaries[0] && (
            <p className="summary" dir="auto">
              {work.summaries[0]}
            </p>
          )}
          {work.subjects.length > 0 && (
            <p className="subjects">
              <Joined
                parts={work.subjects.slice(0, SUBJECTS_SHOWN).map((subject) => (
                  <HeadingLink {...subject} />
                ))}
              />
            </p>
          )}
          <WorkOffer work={work}>
            {cited && (
              <Opener label="Cite" look="" isWide>
                {() =>
                  !variant.edition && (variant.language ?? variant.format) ? (
                    <CiteChosen workId={work.id} filter={variant.filter} />
                  ) : (
                    <Cite id={cited} />
                  )
                }
              </Opener>
            )}
            <EditLink id={work.id} />
          </WorkOffer>
        </div>
        <ul className="figures">
          {figures
            .filter(([number]) => number > 0)
            .map(([number, one, many, part]) => (
              <li key={one}>
                <a href={`#${part}`} aria-label={count(number, one, many)}>
                  <strong>{number.toLocaleString("en")}</strong> {number === 1 ? one : many}
                </a>
              </li>
            ))}
        </ul>
      </div>
    </header>
  );
}
