import type { ReactNode } from "react";
import { useParams } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useBranchOptions } from "../../api/library";
import { Action } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Paragraphs, Row, Text } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { Select } from "../../forms/menus";
import type { CourseCreateInput, TaughtFragment } from "../../generated/graphql";
import { courseColumns, CourseLine, CourseSearch, reserveColumns, useCourse, useCourses } from "../../reader/courses";
import { CopyPlace } from "../../reader/stock";
import { Table } from "../../ui/lists";
import { Apart, Missing, Page, Section } from "../../ui/page";
import { day } from "../../ui/words";
import { only, useItemTypes, useShelves } from "../kit/menus";
import { linesOf } from "../kit/values";
import { type Outcome, Scanner } from "./scanner";

const Create = graphql(`
  mutation CourseCreate($input: CourseCreateInput!) { courseCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation CourseUpdate($input: CourseUpdateInput!) { courseUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation CourseDelete($input: CourseDeleteInput!) { courseDelete(input: $input) { errors { ...Refusal } } }
`);
const Remove = graphql(`
  mutation CourseItemRemove($input: CourseItemRemoveInput!) { courseItemRemove(input: $input) { errors { ...Refusal } } }
`);
const Add = graphql(`
  mutation CourseItemAdd($input: CourseItemAddInput!) { courseItemAdd(input: $input) { item { ...Copy } errors { ...Refusal } } }
`);

/** Each branch has its own choice of shelf, so a shelf is never sent with another branch. */
type Values = Omit<CourseCreateInput, "teachers" | "shelfId"> & {
  teachers: string;
  shelfId: Record<string, string | null | undefined>;
};

const valuesOf = (row: TaughtFragment | undefined, branchId: string): Values => ({
  code: row?.code ?? "",
  name: row?.name ?? "",
  teachers: row?.teachers.join("\n") ?? "",
  note: row?.note,
  startsOn: row?.startsOn ?? "",
  endsOn: row?.endsOn ?? "",
  branchId: row?.branch.id ?? branchId,
  itemTypeId: row?.itemType?.id,
  shelfId: row ? { [row.branch.id]: row.shelf?.id } : {},
});

const inputOf = (values: Values): CourseCreateInput => ({
  ...values,
  teachers: linesOf(values.teachers),
  shelfId: values.shelfId[values.branchId] ?? null,
});

export default function Courses(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <ReserveList id={id} /> : <List />;
}

function List(): ReactNode {
  const branches = useBranchOptions();
  const itemTypes = useItemTypes();
  return (
    <Page title="Course reserves" lead="During its term, a course gives its copies another item type and shelf.">
      <CourseSearch />
      <Manage
        title="Courses"
        noun="course"
        rows={useCourses()}
        nameOf={({ name }) => name}
        columns={[
          ...courseColumns("/staff/courses"),
          ["On reserve", ({ isRunning }) => (isRunning ? "Now" : "Not now")],
        ]}
        valuesOf={(row) => valuesOf(row, only(branches))}
        create={(values) => mutate(Create, { input: inputOf(values) })}
        update={(courseId, values) => mutate(Update, { input: { courseId, ...inputOf(values) } })}
        remove={(courseId) => mutate(Delete, { input: { courseId } })}
        warning="Its copies get their own types and shelves back."
      >
        {(_, { branchId }) => (
          <>
            <Row>
              <Text name="code" label="Code" required />
              <Text name="name" label="Name" required />
            </Row>
            <Paragraphs name="teachers" label="Teachers" hint="One on each line." rows={2} />
            <Row>
              <Day name="startsOn" label="First day" required />
              <Day name="endsOn" label="Last day" required />
            </Row>
            <Row>
              <Select name="itemTypeId" label="Item type" blank="Their own" options={itemTypes} />
              <Select name="branchId" label="Branch" options={branches} required />
              <Apart>{branchId && <ReserveShelf branchId={branchId} />}</Apart>
            </Row>
            <Paragraphs name="note" label="Note for readers" rows={2} />
          </>
        )}
      </Manage>
    </Page>
  );
}

function ReserveShelf({ branchId }: { branchId: string }): ReactNode {
  return <Select name={`shelfId.${branchId}`} label="Shelf" blank="Their own" options={useShelves(branchId)} />;
}

function ReserveList({ id: courseId }: { id: string }): ReactNode {
  const copies = useCourse(courseId);
  const { course } = copies.data;
  if (!course) return <Missing />;
  const headline = course.isRunning ? "On reserve" : `Listed for the term from ${day(course.startsOn)}`;

  async function scan(barcode: string): Promise<Outcome> {
    const { item, errors } = await mutate(Add, { input: { courseId, barcode } });
    if (!item)
      return { tone: "bad", headline: `${barcode} was not added`, lines: errors.map(({ message }) => message) };
    const isOut = item.status === "ON_LOAN";
    return {
      tone: isOut ? "warn" : "good",
      headline,
      lines: [<bdi>{item.title}</bdi>, isOut ? "It is on loan, and keeps its due date." : <CopyPlace copy={item} />],
    };
  }

  const remove = ({ id: itemId }: { id: string }): ReactNode => (
    <Action run={() => mutate(Remove, { input: { courseId, itemId } })} done="It is off the list.">
      Take it off
    </Action>
  );
  return (
    <Page title={course.name} kicker={course.code} lead={<CourseLine course={course} />}>
      <Scanner label="Scan a copy to put it on the list" onScan={scan} />
      <Section title="The reserve list">
        <Table label="Copies on reserve" rows={copies} columns={[...reserveColumns, ["Actions", remove, "buttons"]]} />
      </Section>
    </Page>
  );
}
