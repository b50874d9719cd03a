import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { Check, type Option, Repeat, Row, Text, Whole } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { optionsOf, Select } from "../../forms/menus";
import { addressOf, go, useAddress } from "../../shell/navigation";
import { Page } from "../../ui/page";
import { type Clause, clausesIn, criteriaIn, facetsFor, FIELDS, numberIn, written } from "./criteria";
import { Chosen } from "./facets";

const Choices = graphql(`
  query SearchChoices { search(first: 1) { facets(names: [LANGUAGE, FORMAT], first: 100) { name values { id: value label } } } }
`);
const Labels = graphql(`
  query FilterLabels($query: String, $advanced: SearchCondition, $filter: SearchFilter, $facets: [FacetName!]!) {
    search(query: $query, advanced: $advanced, filter: $filter, first: 1) { facets(names: $facets, first: 30) { ...FacetCounts } }
  }
`);

const blank = (field: Clause["field"]): Clause => ({ join: "and", field, text: "" });

export default function Advanced(): ReactNode {
  const { params } = useAddress();
  const { facets } = useData(Choices, {}).search;
  const choices = (name: string): Option[] => facets.find((facet) => facet.name === name)?.values ?? [];
  const given = clausesIn(params);
  const { query, advanced, filter } = criteriaIn(params);
  const labels = useAside(Labels, params.size ? { query, advanced, filter, facets: facetsFor(params) } : undefined);
  // A menu shows only the first of several values, and all of them stay until it is changed.
  const kept = (name: string, value: string | null): string[] | string | null =>
    value === params.get(name) ? params.getAll(name) : value;
  return (
    <Page
      title="Advanced search"
      width="medium"
      lead="Put a phrase in quotes. Each line is joined to all those above it."
    >
      {labels && <Chosen facets={labels.search.facets} />}
      <Form
        label="Search"
        initial={{
          q: params.get("q") ?? "",
          clauses: given.length ? given : [blank("title"), blank("agent"), blank("subject")],
          language: params.get("language"),
          format: params.get("format"),
          online: params.has("online"),
          range: Object.fromEntries(
            ["from", "to", "pagesFrom", "pagesTo"].map((name) => [name, numberIn(params, name)]),
          ),
        }}
        submit={accepted}
        onDone={(_, { clauses, online, range, ...texts }) => {
          const changes = {
            q: texts.q,
            language: kept("language", texts.language),
            format: kept("format", texts.format),
            ...Object.fromEntries(Object.entries(range).map(([name, number]) => [name, number?.toString()])),
            where: clauses.filter(({ text }) => text.trim()).map(written),
            online: online ? "yes" : null,
          };
          // The back button then leads to the form as it was filled in.
          go(addressOf("/search/advanced", changes, params.toString()), { replace: true });
          go(addressOf("/search", changes, params.toString()));
        }}
      >
        <Text name="q" label="Words anywhere" />
        <Repeat name="clauses" label="Words in a field" noun="line" blank={blank("title")}>
          {(path) => (
            <>
              <Select name={`${path}.join`} label="Join" options={optionsOf("and", "or", "not")} />
              <Select
                name={`${path}.field`}
                label="Field"
                options={Object.entries(FIELDS).map(([id, label]) => ({ id, label }))}
              />
              <Text name={`${path}.text`} label="Words" />
            </>
          )}
        </Repeat>
        <Row>
          <Select name="language" label="Language" blank="Any" options={choices("LANGUAGE")} />
          <Select name="format" label="Format" blank="Any" options={choices("FORMAT")} />
        </Row>
        <Row>
          <Whole name="range.from" label="From the year" />
          <Whole name="range.to" label="To the year" />
          <Whole name="range.pagesFrom" label="Fewest pages" />
          <Whole name="range.pagesTo" label="Most pages" />
        </Row>
        <Check name="online" label="Only what can be read online" />
      </Form>
    </Page>
  );
}
