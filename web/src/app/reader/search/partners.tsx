// Each partner is asked by a request of its own, so a slow one holds up neither the others nor this library's results.

import { type InfiniteData, useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link } from "wouter";

import { request } from "../../api/client";
import { graphql } from "../../api/graphql";
import type { PartnerProblemKind, ReaderPartnerAnswerFragment as Answer } from "../../generated/graphql";
import { closeTo, useAddress } from "../../shell/navigation";
import { Dialog } from "../../ui/dialog";
import { Joined, More } from "../../ui/lists";
import { Empty, Section, Waiting } from "../../ui/page";
import { count, inWords } from "../../ui/words";
import { SignedIn } from "../borrower";
import { InterloanForm } from "../services/interloan-form";
import { clausesIn } from "./criteria";

graphql(`
  fragment ReaderPartnerAnswer on PartnerAnswer {
    totalCount unreadableCount partner { name } problem { kind }
    records { key title contributors editionStatement publishers year formats languages { label } instance { id } }
  }
`);
const Search = graphql(`
  query ReaderPartnerSearch($id: ID!, $query: String, $title: String, $author: String, $first: Int!, $offset: Int!) {
    partnerSearch(partnerIds: [$id], query: $query, title: $title, author: $author, first: $first, offset: $offset) { ...ReaderPartnerAnswer }
  }
`);

const PAGE = 10;

/** The server's own message is for its admin. */
const PROBLEMS: Record<PartnerProblemKind, string> = {
  SLOW: "is slow, and did not answer in time",
  DOWN: "cannot be reached at present",
  REDIRECTED: "cannot be reached at present",
  REFUSED: "could not do this search",
  TOO_LARGE: "gave an answer that is too long",
  UNREADABLE: "gave an answer that could not be read",
};

interface Partner {
  id: string;
  name: string;
  lends: boolean;
}

interface Terms {
  query?: string;
  title?: string;
  author?: string;
}

/** The words of the search that another catalog can be asked for, if there are any. */
function useTerms(): Terms | undefined {
  const { params } = useAddress();
  const clauses = clausesIn(params).filter(({ join }) => join === "and");
  const words = (isWanted: (field: string) => boolean, typed = ""): string | undefined =>
    [typed, ...clauses.filter(({ field }) => isWanted(field)).map(({ text }) => text)].join(" ").trim() || undefined;
  const terms = {
    query: words((field) => field !== "title" && field !== "agent", params.get("q") ?? ""),
    title: words((field) => field === "title"),
    author: words((field) => field === "agent"),
  };
  return Object.values(terms).some(Boolean) ? terms : undefined;
}

type Asked = UseInfiniteQueryResult<InfiniteData<Answer | undefined>>;

/** What a reader does here changes nothing there, so an answer is kept through every refresh. */
function useAnswers(id: string, terms: Terms, first = PAGE, from = 0): Asked {
  return useInfiniteQuery({
    queryKey: [Search, id, terms, first, from],
    queryFn: async ({ pageParam: offset }) => {
      const [answer] = (await request(Search, { id, ...terms, first, offset })).partnerSearch;
      if (answer?.problem) throw new Error(`${answer.partner.name} ${PROBLEMS[answer.problem.kind]}.`);
      return answer;
    },
    initialPageParam: from,
    getNextPageParam: (last, _, offset) => {
      const next = offset + (last?.records.length ?? 0) + (last?.unreadableCount ?? 0);
      return next > offset && next < (last?.totalCount ?? 0) ? next : null;
    },
    staleTime: "static",
    retryOnMount: false,
  });
}

/** Stands above this library's results, and leads past them. */
export function PartnerSummary({ partners }: { partners: Partner[] }): ReactNode {
  const terms = useTerms();
  if (!terms) return <p className="notice partner-summary">Type some words to search the partner libraries for.</p>;
  return (
    <ul className="partner-summary" aria-label="Partner libraries" aria-live="polite">
      {partners.map((partner) => (
        <Standing key={partner.id} partner={partner} terms={terms} />
      ))}
    </ul>
  );
}

function Standing({ partner: { id, name }, terms }: { partner: Partner; terms: Terms }): ReactNode {
  const { data, error, isFetching, refetch } = useAnswers(id, terms);
  const total = data?.pages[0]?.totalCount ?? 0;
  if (total) {
    return (
      <li className="status good">
        <a href={`#${id}`}>
          {count(total, "title")} at <bdi>{name}</bdi>
        </a>
      </li>
    );
  }
  if (isFetching)
    return (
      <li className="status" aria-busy="true">
        Asking <bdi>{name}</bdi>…
      </li>
    );
  if (!error)
    return (
      <li className="status">
        Nothing at <bdi>{name}</bdi>
      </li>
    );
  return (
    <li className="status warn">
      {error.message}{" "}
      <button className="plain" onClick={() => void refetch()}>
        Ask again
      </button>
    </li>
  );
}

export default function PartnerResults({ partners }: { partners: Partner[] }): ReactNode {
  const terms = useTerms();
  return terms && partners.map((partner) => <Results key={partner.id} partner={partner} terms={terms} />);
}

type Offered = Answer["records"][number];

function Results({ partner, terms }: { partner: Partner; terms: Terms }): ReactNode {
  const address = useAddress();
  const asked = useAnswers(partner.id, terms);
  const pages = asked.data?.pages ?? [];
  const records = pages.flatMap((page) => page?.records ?? []);
  const total = pages[0]?.totalCount ?? 0;
  const unreadable = pages.reduce((sum, page) => sum + (page?.unreadableCount ?? 0), 0);
  if (!total) return null;

  const [wanted, place = ""] = address.params.get("request")?.split(":") ?? [];
  const close = (): void => closeTo(address.with({ request: null }));
  return (
    <Section
      id={partner.id}
      title={`At ${partner.name}`}
      note={`${count(total, "title")}, without your filters${partner.lends ? "" : ". It does not lend to this library."}`}
    >
      <ol className="work-list offered">
        {records.map((record, at) => (
          <li key={at} className="wrapping">
            <Described record={record} />
            {record.instance && <Link href={`/${record.instance.id}`}>In this library’s catalog</Link>}
            {partner.lends && (
              <Link
                className="button small"
                href={address.with({ request: `${partner.id}:${at}` })}
                aria-label={`Request ${record.title}`}
              >
                Request
              </Link>
            )}
          </li>
        ))}
      </ol>
      {unreadable > 0 && <p className="muted more">{count(unreadable, "record")} could not be read.</p>}
      <More
        pages={{
          nodes: records,
          total,
          hasMore: asked.hasNextPage,
          isLoadingMore: asked.isFetchingNextPage,
          error: asked.error,
          loadMore: () => void asked.fetchNextPage({ cancelRefetch: false }),
        }}
      />
      {wanted === partner.id && /^\d{1,4}$/.test(place) && (
        <Dialog title={`Request from ${partner.name}`} onClose={close}>
          <SignedIn>
            {records[Number(place)] ? (
              <Requesting record={records[Number(place)]} close={close} />
            ) : (
              <FurtherDown id={partner.id} terms={terms} place={Number(place)} close={close} />
            )}
          </SignedIn>
        </Dialog>
      )}
    </Section>
  );
}

function Described({ record }: { record: Offered }): ReactNode {
  const { title, contributors, editionStatement, publishers, year, formats, languages } = record;
  return (
    <div className="work-line">
      <bdi className="title">{title}</bdi>
      <p>
        <Joined by="; " parts={contributors.slice(0, 3)} />
      </p>
      <p className="muted">
        <Joined
          parts={[
            year,
            editionStatement,
            publishers[0],
            formats[0] && inWords(formats[0].replaceAll("-", " ").replace("ebook", "e-book")),
            languages[0]?.label,
          ]}
        />
      </p>
    </div>
  );
}

function Requesting({ record, close }: { record?: Offered; close: () => void }): ReactNode {
  if (!record) return <Empty>The library no longer lists this title.</Empty>;
  return (
    <InterloanForm wanted={{ recordKey: record.key }} onDone={close}>
      <Described record={record} />
    </InterloanForm>
  );
}

/** After a sign-in or a reload, only the first page of records is at hand. */
function FurtherDown({
  id,
  terms,
  place,
  close,
}: {
  id: string;
  terms: Terms;
  place: number;
  close: () => void;
}): ReactNode {
  const { data, error } = useAnswers(id, terms, 1, place);
  if (error) return <p className="problem">{error.message}</p>;
  return data ? <Requesting record={data.pages[0]?.records[0]} close={close} /> : <Waiting />;
}
