import { type GraphiQLPlugin, useEditorContext } from "@graphiql/react";
import { useEffect, useRef } from "react";

import type { Example } from "./server";

function Examples({ examples }: { examples: Example[] }) {
  const editor = useEditorContext({ nonNull: true });
  const { queryEditor, tabs, activeTabIndex } = editor;
  const waiting = useRef<string>(undefined);
  useEffect(() => {
    if (waiting.current !== undefined) queryEditor?.setValue(waiting.current);
    waiting.current = undefined;
  }, [queryEditor, tabs.length]);

  /** An example takes the place of another, but never of anything that was typed. */
  function open({ query }: Example) {
    const shown = queryEditor?.getValue() ?? "";
    if (!shown.trim() || examples.some((example) => example.query === shown)) return queryEditor?.setValue(query);
    waiting.current = query;
    editor.addTab();
  }

  return (
    <nav className="pane" aria-label="Examples">
      <h2>Examples</h2>
      {[...new Set(examples.map(({ topic }) => topic))].map((topic) => (
        <section key={topic}>
          <h3>{topic}</h3>
          <ul>
            {examples
              .filter((example) => example.topic === topic)
              .map((example) => (
                <li key={example.name}>
                  <button aria-current={example.query === tabs[activeTabIndex]?.query} onClick={() => open(example)}>
                    {example.name}
                  </button>
                </li>
              ))}
          </ul>
        </section>
      ))}
    </nav>
  );
}

export const examplesPlugin = (examples: Example[]): GraphiQLPlugin => ({
  title: "Examples",
  icon: () => (
    <svg viewBox="0 0 24 24" fill="none" stroke="currentColor" strokeWidth="1.5">
      <path d="M2 4h2m3 0h15M2 12h2m3 0h15M2 20h2m3 0h15" />
    </svg>
  ),
  content: () => <Examples examples={examples} />,
});
