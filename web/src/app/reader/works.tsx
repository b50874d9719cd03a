// A work as lists show it.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../api/graphql";
import type { Pages } from "../api/hooks";
import type { CreditFragment, WorkBriefFragment } from "../generated/graphql";
import { Joined, More } from "../ui/lists";
import { Empty } from "../ui/page";
import { shortened, spokenName } from "../ui/words";
import { CoverPicture } from "./cover-picture";
import { HiddenMark } from "./hidden";

graphql(`fragment Credit on Contribution { agent { id name kind } roles { code label } primary }`);
graphql(`
  fragment WorkBrief on Work {
    id title coverUrl isSuppressed
    contributions { ...Credit }
    languages { code label }
    instances(first: 1) { totalCount nodes { year formats { code label } } }
  }
`);

export type Brief = WorkBriefFragment;

const CREATORS = ["aut", "cre", "cmp", "drt", "fmd", "ctg", "art", "dis"];
const CLOTHS = 8;

/** Those who made it, or else the first who is named. */
export function creators(contributions: CreditFragment[]): NonNullable<CreditFragment["agent"]>[] {
  const isMaker = ({ primary, roles }: CreditFragment): boolean =>
    primary || roles.some(({ code }) => CREATORS.includes(code ?? ""));
  const makers = contributions.filter(isMaker);
  return (makers.length ? makers : contributions.slice(0, 1)).flatMap(({ agent }) => agent ?? []);
}

export function byline({ contributions }: { contributions: CreditFragment[] }): string {
  const names = creators(contributions).map(spokenName);
  return names.length > 3 ? `${names[0]} and others` : names.join(", ");
}

export const yearOf = (work: Brief): number | undefined => work.instances.nodes[0]?.year ?? undefined;

/** Without the alternative title that old books have. */
const shortTitle = ({ title }: Brief): string => shortened(title.replace(/[,;] or,? .*/, ""), 64);

/** A picture of the cover, over a drawn binding that shows where there is none. One author's books share a cloth. */
export function Cover({ work, size }: { work: Brief; size: "small" | "medium" | "large" }): ReactNode {
  const author = byline(work);
  const cloth =
    [...(author || work.title)].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 7) % CLOTHS;
  const title =
    size === "small" ? (/[\p{L}\d]/u.exec(work.title.replace(/^(the|an?) /i, ""))?.[0] ?? "") : shortTitle(work);
  return (
    <div className={`cover ${size} cloth-${cloth} ${title.length > 32 ? "wordy" : ""}`} aria-hidden="true">
      <span className="cover-title" dir="auto" data-text={title} />
      {size !== "small" && <span className="cover-author" dir="auto" data-text={shortened(author, 36)} />}
      <CoverPicture url={work.coverUrl} />
    </div>
  );
}

export function Title({ of }: { of: { id: string; title: string } }): ReactNode {
  return (
    <Link href={`/${of.id}`} className="title">
      <bdi>{of.title}</bdi>
    </Link>
  );
}

export function WorkLine({ work, note, children }: { work: Brief; note?: ReactNode; children?: ReactNode }): ReactNode {
  return (
    <div className="work-line">
      <Title of={work} />
      <p className="muted">
        <Joined parts={[byline(work), yearOf(work), note]} />
      </p>
      <HiddenMark of={work} />
      {children}
    </div>
  );
}

interface WorkListProps<Work> {
  pages: Pages<Work>;
  /** A further line about each work. */
  remark?: (work: Work) => ReactNode;
}

export function WorkList<Work extends Brief>({ pages, remark }: WorkListProps<Work>): ReactNode {
  if (!pages.total) return <Empty>The catalog has no works here.</Empty>;
  return (
    <>
      <ul className="work-list">
        {pages.nodes.map((work) => (
          <li key={work.id}>
            <Cover work={work} size="small" />
            <WorkLine
              work={work}
              note={<Joined parts={[work.languages[0]?.label, work.instances.nodes[0]?.formats[0]?.label]} />}
            >
              {remark && <p className="muted">{remark(work)}</p>}
            </WorkLine>
          </li>
        ))}
      </ul>
      <More pages={pages} />
    </>
  );
}

/** Works with their faces out, as on a display stand. */
export function Stand({ works }: { works: Brief[] }): ReactNode {
  return (
    <ul className="stand">
      {works.map((work) => (
        <li key={work.id}>
          <Link href={`/${work.id}`}>
            <Cover work={work} size="medium" />
            <bdi className="title">{shortTitle(work)}</bdi>
          </Link>
          <p className="muted">
            <Joined parts={[byline(work), yearOf(work)]} />
          </p>
        </li>
      ))}
    </ul>
  );
}
