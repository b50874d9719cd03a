// Course reserves, as readers find them.

import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../api/graphql";
import { type Pages, usePages } from "../api/hooks";
import { Text } from "../forms/fields";
import { accepted, Form } from "../forms/form";
import type { CourseCopiesQuery, TaughtFragment } from "../generated/graphql";
import { go, useAddress } from "../shell/navigation";
import { type Column, Joined, Table } from "../ui/lists";
import { Missing, Page } from "../ui/page";
import { day } from "../ui/words";
import { LentTitle } from "./account/loans";
import { CopyPlace, CopyStatus } from "./stock";

graphql(`
  fragment Taught on Course {
    id code name teachers note startsOn endsOn isRunning branch { id } itemType { id name } shelf { id name }
  }
`);
const Found = graphql(`
  query Courses($query: String, $after: String) { courses(query: $query, first: 50, after: $after) { totalCount pageInfo { ...More } nodes { ...Taught } } }
`);
const One = graphql(`
  query CourseCopies($id: ID!, $after: String) {
    course(id: $id) { ...Taught items(first: 50, after: $after) { totalCount pageInfo { ...More } nodes { ...Copy itemType { name } } } }
  }
`);

type ReservedCopy = NonNullable<CourseCopiesQuery["course"]>["items"]["nodes"][number];

/** The courses that match the words in the address. */
export const useCourses = (): Pages<TaughtFragment> =>
  usePages(Found, { query: useAddress().params.get("q") }, (data) => data.courses);

export const useCourse = (id: string): Pages<ReservedCopy> & { data: CourseCopiesQuery } =>
  usePages(One, { id }, (data) => data.course?.items);

export function CourseSearch(): ReactNode {
  const address = useAddress();
  return (
    <div className="toolbar">
      <Form
        look="inline"
        label="Find"
        initial={{ q: address.params.get("q") ?? "" }}
        submit={accepted}
        onDone={(_, { q }) => go(address.with({ q: q || null }))}
      >
        <Text name="q" type="search" label="Course or teacher" />
      </Form>
    </div>
  );
}

const termOf = ({ startsOn, endsOn }: TaughtFragment): string => `${day(startsOn)} to ${day(endsOn)}`;

export const courseColumns = (path: string): Column<TaughtFragment>[] => [
  [
    "Course",
    ({ id, code, name }) => (
      <Link className="title" href={`${path}/${id}`}>
        <Joined parts={[code, name]} />
      </Link>
    ),
  ],
  ["Teachers", ({ teachers }) => <Joined parts={teachers} />],
  ["Term", termOf],
];

export function CourseLine({ course }: { course: TaughtFragment }): ReactNode {
  return <Joined parts={[...course.teachers, termOf(course)]} />;
}

export const reserveColumns: Column<ReservedCopy>[] = [
  ["Title", (copy) => <LentTitle item={copy} />],
  ["Where it stands", (copy) => <CopyPlace copy={copy} />],
  ["Lent as", ({ itemType }) => itemType?.name],
  ["Now", (copy) => <CopyStatus copy={copy} />],
];

export default function Courses(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <Course id={id} /> : <List />;
}

function List(): ReactNode {
  return (
    <Page title="Course reserves" lead="The reading that is set aside for this term’s courses.">
      <CourseSearch />
      <Table label="Courses" rows={useCourses()} columns={courseColumns("/courses")} empty="No course was found." />
    </Page>
  );
}

function Course({ id }: { id: string }): ReactNode {
  const copies = useCourse(id);
  const { course } = copies.data;
  if (!course) return <Missing />;
  return (
    <Page title={course.name} kicker={course.code} lead={<CourseLine course={course} />}>
      {course.note && <p className="notice as-typed">{course.note}</p>}
      <Table label="Copies on reserve" rows={copies} columns={reserveColumns} empty="Nothing is on reserve yet." />
    </Page>
  );
}
