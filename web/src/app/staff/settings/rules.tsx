import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranchOptions, useMoney } from "../../api/library";
import { Ask } from "../../forms/action";
import { Amount, Day, Period, periodInWords } from "../../forms/amounts";
import { Check, Folded, Row, Text, Whole } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { named, Select } from "../../forms/menus";
import type { RuleSet, RulesFragment } from "../../generated/graphql";
import { Page } from "../../ui/page";
import { FORMATS } from "../kit/codes";
import { useItemTypes } from "../kit/menus";
import { startingAs } from "../kit/values";
import * as to from "./mutations";

graphql(`
  fragment Rules on PatronCategory {
    id version code name maxLoans loanPeriod maxRenewals maxHolds finePerDay fineCap debtLimit lostFee pickupDays
    mayBorrowOnline mayHoldAvailable isForChildren fixedDueOn latestDueOn finePerHour graceDays renewsAutomatically
    dueSoonDays overdueNoticeDays lostAfterDays
    exceptions(first: 100) {
      nodes {
        id version format maxLoans loanPeriod maxRenewals finePerDay fineCap branch { id name } itemType { id name }
        fixedDueOn latestDueOn finePerHour graceDays renewsAutomatically
      }
    }
  }
`);
const List = graphql(
  `query Categories($after: String) { patronCategories(first: 100, after: $after) { pageInfo { ...More } nodes { ...Rules } } }`,
);
const Load = graphql(
  `mutation RuleSetLoad($input: RuleSetLoadInput!) { ruleSetLoad(input: $input) { errors { ...Refusal } } }`,
);

const SETS: { id: RuleSet; label: string }[] = [
  { id: "PUBLIC", label: "A public library: adults and children" },
  { id: "COLLEGE", label: "A college: students and staff" },
  { id: "INSTITUTE", label: "An institute: students, scholars and faculty" },
];

function Terms({ required }: { required?: boolean }): ReactNode {
  return (
    <>
      <Row>
        <Period name="loanPeriod" label="Loan period" required={required} />
        <Whole name="maxLoans" label="Loans at a time" required={required} />
        <Whole name="maxRenewals" label="Renewals" />
      </Row>
      <Row>
        <Amount name="finePerDay" label="Fine for each day" required={required} />
        <Amount name="finePerHour" label="Fine for each hour" hint="For a loan of hours." />
        <Amount name="fineCap" label="Largest fine for a loan" />
        <Whole name="graceDays" label="Days of grace" required={required} />
      </Row>
      <Row>
        <Day name="fixedDueOn" label="Always due on" hint="Such as the end of term. After it, the period applies." />
        <Day name="latestDueOn" label="Never due after" hint="It sets no limit once it has passed." />
      </Row>
    </>
  );
}

/** The days of the overdue notices are typed as one line. */
function withDays<Values extends { overdueNoticeDays: string }>({
  overdueNoticeDays,
  ...values
}: Values): Omit<Values, "overdueNoticeDays"> & { overdueNoticeDays: number[] } {
  return { ...values, overdueNoticeDays: overdueNoticeDays.match(/\d+/g)?.map(Number) ?? [] };
}

const RENEWING = [
  { id: "true", label: "Yes" },
  { id: "false", label: "No" },
];

const flagOf = (choice?: string | null): boolean | null => (choice ? choice === "true" : null);

export default function Rules(): ReactNode {
  const categories = useAll(List, {}, (data) => data.patronCategories);
  const money = useMoney();
  const load = (
    <Ask
      opener="Use a ready-made set"
      look=""
      label="Add its categories"
      initial={{ set: startingAs<RuleSet>("PUBLIC") }}
      submit={(input) => mutate(Load, { input })}
      done="The categories are added."
    >
      <Select name="set" label="Set" options={SETS} hint="You can change every rule afterwards." />
    </Ask>
  );
  return (
    <Page title="Loan rules" lead="Each patron is in a category, and borrows under its rules." actions={load}>
      <Manage
        title="Categories"
        noun="category"
        rows={categories}
        nameOf={({ name }) => name}
        columns={[
          ["Name", ({ name }) => name],
          ["Loan period", ({ loanPeriod }) => periodInWords(loanPeriod)],
          ["Loans", ({ maxLoans }) => maxLoans, "number"],
          ["Renewals", ({ maxRenewals }) => maxRenewals ?? "Any", "number"],
          ["Fine a day", ({ finePerDay }) => money(finePerDay), "number"],
        ]}
        valuesOf={(row) => ({
          version: row?.version,
          name: row?.name ?? "",
          code: row?.code ?? "",
          loanPeriod: row?.loanPeriod ?? "P3W",
          maxLoans: row?.maxLoans ?? 10,
          maxRenewals: row?.maxRenewals,
          maxHolds: row?.maxHolds,
          finePerDay: row?.finePerDay ?? "0",
          fineCap: row?.fineCap,
          debtLimit: row?.debtLimit,
          lostFee: row?.lostFee,
          pickupDays: row?.pickupDays ?? 7,
          mayBorrowOnline: row?.mayBorrowOnline ?? true,
          mayHoldAvailable: row?.mayHoldAvailable ?? true,
          isForChildren: row?.isForChildren ?? false,
          fixedDueOn: row?.fixedDueOn,
          latestDueOn: row?.latestDueOn,
          finePerHour: row?.finePerHour,
          graceDays: row?.graceDays ?? 0,
          renewsAutomatically: row?.renewsAutomatically ?? false,
          dueSoonDays: row ? row.dueSoonDays : 7,
          overdueNoticeDays: row?.overdueNoticeDays.join(", ") ?? "1",
          lostAfterDays: row?.lostAfterDays,
        })}
        create={(values) => mutate(to.PatronCategoryCreate, { input: withDays(values) })}
        update={(patronCategoryId, values) =>
          mutate(to.PatronCategoryUpdate, { input: { patronCategoryId, ...withDays(values) } })
        }
        remove={(patronCategoryId) => mutate(to.PatronCategoryDelete, { input: { patronCategoryId } })}
      >
        {() => (
          <>
            <p className="muted">A limit that is left blank is no limit.</p>
            <Row>
              <Text name="name" label="Name" required />
              <Text name="code" label="Code" required />
            </Row>
            <Terms required />
            <Row>
              <Amount name="debtLimit" label="Debt that stops loans" />
              <Amount name="lostFee" label="Fee for a lost copy" hint="If it has no price." />
              <Whole name="maxHolds" label="Holds at a time" />
              <Whole name="pickupDays" label="Days to collect a hold" required />
            </Row>
            <div>
              <Check name="renewsAutomatically" label="Their loans are renewed automatically if nobody waits" />
              <Check name="mayBorrowOnline" label="They may borrow by themselves, online" />
              <Check name="mayHoldAvailable" label="They may hold what is on the shelf" />
              <Check name="isForChildren" label="They are children, unless their date of birth says otherwise" />
            </div>
            <Folded label="When notices are sent">
              <Row>
                <Whole name="dueSoonDays" label="Days before the due day" hint="Blank for no such notice." />
                <Text
                  name="overdueNoticeDays"
                  label="Days overdue"
                  hint="One notice on each, such as 1, 7, 21."
                  pattern="[\s,]*(\d{1,4}([\s,]+|$))*"
                />
                <Whole
                  name="lostAfterDays"
                  min={1}
                  label="Lost after days overdue"
                  hint="The patron is then charged."
                />
              </Row>
            </Folded>
          </>
        )}
      </Manage>
      {categories.length > 0 && <Exceptions categories={categories} />}
    </Page>
  );
}

function Exceptions({ categories }: { categories: RulesFragment[] }): ReactNode {
  const branches = useBranchOptions();
  const itemTypes = useItemTypes();
  const money = useMoney();
  return (
    <Manage
      title="Exceptions"
      noun="exception"
      rows={categories.flatMap((category) =>
        category.exceptions.nodes.map((exception) => ({ ...exception, category })),
      )}
      nameOf={({ category, itemType, format, branch }) =>
        [category.name, itemType?.name, format, branch?.name].filter(Boolean).join(", ")
      }
      columns={[
        ["Category", ({ category }) => category.name],
        ["Item type", ({ itemType }) => itemType?.name ?? "Any"],
        ["Format", ({ format }) => FORMATS.find(({ id }) => id === format)?.label ?? "Any"],
        ["Branch", ({ branch }) => branch?.name ?? "Any"],
        ["Loan period", ({ loanPeriod }) => loanPeriod && periodInWords(loanPeriod)],
        ["Loans", ({ maxLoans }) => maxLoans, "number"],
        ["Fine a day", ({ finePerDay }) => finePerDay && money(finePerDay), "number"],
      ]}
      valuesOf={(row) => ({
        version: row?.version,
        patronCategoryId: row?.category.id ?? "",
        renewing: row?.renewsAutomatically?.toString(),
        itemTypeId: row?.itemType?.id,
        branchId: row?.branch?.id,
        format: row?.format,
        maxLoans: row?.maxLoans,
        loanPeriod: row?.loanPeriod,
        fixedDueOn: row?.fixedDueOn,
        latestDueOn: row?.latestDueOn,
        maxRenewals: row?.maxRenewals,
        finePerDay: row?.finePerDay,
        finePerHour: row?.finePerHour,
        graceDays: row?.graceDays,
        fineCap: row?.fineCap,
      })}
      create={({ renewing, ...terms }) =>
        mutate(to.RuleExceptionCreate, { input: { ...terms, renewsAutomatically: flagOf(renewing) } })
      }
      update={(ruleExceptionId, { renewing, ...values }) => {
        const terms = { ...values, patronCategoryId: undefined, renewsAutomatically: flagOf(renewing) };
        return mutate(to.RuleExceptionUpdate, { input: { ruleExceptionId, ...terms } });
      }}
      remove={(ruleExceptionId) => mutate(to.RuleExceptionDelete, { input: { ruleExceptionId } })}
    >
      {(row) => (
        <>
          <p className="muted">A term that is left blank stays as the category has it.</p>
          <Row>
            {!row && <Select name="patronCategoryId" label="Category" options={named(categories)} required />}
            <Select name="itemTypeId" label="Item type" blank="Any" options={itemTypes} />
            <Select name="format" label="Format" blank="Any" options={FORMATS} />
            <Select name="branchId" label="Branch" blank="Any" options={branches} />
          </Row>
          <Terms />
          <Select name="renewing" label="Renewed automatically" blank="As the category has it" options={RENEWING} />
        </>
      )}
    </Manage>
  );
}
