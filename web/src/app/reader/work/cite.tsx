import { type ReactNode, useState } from "react";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";

graphql(`fragment Formatted on FormattedCitation { text html }`);
const Citations = graphql(`
  query Cite($id: ID!) {
    instance(id: $id) {
      apa: citation(style: APA) { ...Formatted }
      mla: citation(style: MLA) { ...Formatted }
      chicago: citation(style: CHICAGO) { ...Formatted }
      authorDate: citation(style: CHICAGO_AUTHOR_DATE) { ...Formatted }
    }
  }
`);

const STYLES = [
  ["apa", "APA"],
  ["mla", "MLA"],
  ["chicago", "Chicago, with notes"],
  ["authorDate", "Chicago, author and date"],
] as const;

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
      <p role="status" className="muted">
        {outcome}
      </p>
    </div>
  );
}
