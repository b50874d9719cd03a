import { type ReactNode, useState } from "react";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import type { EditionFilter } from "../../generated/graphql";
import { download } from "../../ui/download";

graphql(`fragment Formatted on FormattedCitation { text html }`);
const Citations = graphql(`
  query Cite($id: ID!) {
    instance(id: $id) {
      ris bibtex cslJson marcXml
      apa: citation(style: APA) { ...Formatted }
      mla: citation(style: MLA) { ...Formatted }
      chicago: citation(style: CHICAGO) { ...Formatted }
      authorDate: citation(style: CHICAGO_AUTHOR_DATE) { ...Formatted }
    }
  }
`);

const Chosen = graphql(`
  query EditionToCite($id: ID!, $filter: EditionFilter) { work(id: $id) { editions(filter: $filter, sort: NEWEST, first: 1) { nodes { id } } } }
`);

const STYLES = [
  ["apa", "APA"],
  ["mla", "MLA"],
  ["chicago", "Chicago, with notes"],
  ["authorDate", "Chicago, author and date"],
] as const;

/** Each field with the name of its format, and its file's ending and media type. */
const FILES = [
  ["ris", "RIS", "ris", "application/x-research-info-systems"],
  ["bibtex", "BibTeX", "bib", "application/x-bibtex"],
  ["cslJson", "CSL-JSON", "json", "application/vnd.citationstyles.csl+json"],
  ["marcXml", "MARCXML", "xml", "application/marcxml+xml"],
] as const;

/** Cites the newest edition in the language and format that the reader has chosen. */
export function CiteChosen({ workId, filter }: { workId: string; filter: EditionFilter }): ReactNode {
  const edition = useData(Chosen, { id: workId, filter }).work?.editions.nodes[0];
  return edition ? <Cite id={edition.id} /> : <p>No edition fits all of these choices.</p>;
}

export function Cite({ id }: { id: string }): ReactNode {
  const { instance } = useData(Citations, { id });
  const [outcome, setOutcome] = useState("");

  // Copying a selection keeps the italics, and needs no HTTPS, as the clipboard API would.
  function copy(button: HTMLElement, style: string): void {
    const citation = button.parentElement?.querySelector("p");
    if (citation) getSelection()?.selectAllChildren(citation);
    setOutcome(document.execCommand("copy") ? `Copied in ${style} style.` : "It is selected. Press Ctrl+C to copy it.");
  }

  return (
    <div className="stack">
      {instance &&
        STYLES.map(([key, style]) => (
          <div className="citation" key={key}>
            <h3 className="kicker">{style}</h3>
            {/* The server escapes all of it but its own italics and links. */}
            <p dir="auto" dangerouslySetInnerHTML={{ __html: instance[key].html }} />
            <button
              className="small"
              aria-label={`Copy ${style}`}
              onClick={(event) => copy(event.currentTarget, style)}
            >
              Copy
            </button>
          </div>
        ))}
      <div className="actions">
        {FILES.map(([key, format, ending, type]) => {
          const text = instance?.[key];
          // A file of CSL-JSON is a list of items.
          const save = () => download(`${id}.${ending}`, type, key === "cslJson" ? `[${text}]` : (text ?? ""));
          return (
            text && (
              <button key={key} className="small" onClick={save}>
                Save as {format}
              </button>
            )
          );
        })}
      </div>
      <p role="status" className="muted">
        {outcome}
      </p>
    </div>
  );
}
