import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import type { SourcesFragment } from "../../generated/graphql";
import { Table } from "../../ui/lists";
import { Section } from "../../ui/page";
import { dayAndTime } from "../../ui/words";
import { editionOption } from "./organize";

graphql(`
  fragment Sources on Instance {
    evidence { description weight sharedWith { ...EditionLabel } }
    sourceRecords { source controlNumber mergedFromId text versions { isCurrent importedAt changedAtSource agency syntax } }
  }
`);

export function Sources({ edition }: { edition: SourcesFragment }): ReactNode {
  return (
    <>
      <Section title="The records that it was made from">
        <Table
          label="Source records"
          rows={edition.sourceRecords.flatMap((record) =>
            record.versions.map((version) => ({ ...record, ...version })),
          )}
          empty="It was entered by hand."
          columns={[
            ["Source", ({ source }) => source],
            ["Number", ({ agency, controlNumber }) => `${agency ? `(${agency}) ` : ""}${controlNumber ?? ""}`],
            ["File format", ({ syntax }) => syntax],
            ["Changed there", ({ changedAtSource }) => changedAtSource],
            ["Imported", ({ importedAt }) => dayAndTime(importedAt)],
            ["In use", ({ isCurrent }) => (isCurrent ? "Yes" : "Replaced")],
          ]}
        />
        {edition.sourceRecords.map(
          ({ source, controlNumber, text }, at) =>
            text && (
              <details className="folded source-record" key={at} open={at === 0}>
                <summary>
                  The record {controlNumber} from <bdi>{source}</bdi>, as it came
                </summary>
                <pre>{text}</pre>
              </details>
            ),
        )}
      </Section>
      <Section title="Why it stands with the other editions">
        <Table
          label="Evidence"
          rows={edition.evidence}
          empty="It stands alone."
          columns={[
            ["Reason", ({ description }) => description],
            ["Weight", ({ weight }) => weight],
            [
              "Shared with",
              ({ sharedWith }) =>
                sharedWith && (
                  <Link href={`/staff/edit/${sharedWith.id}/source`}>{editionOption(sharedWith).label}</Link>
                ),
            ],
          ]}
        />
      </Section>
    </>
  );
}
