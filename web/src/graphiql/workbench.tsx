import { DOC_EXPLORER_PLUGIN, DocExplorerContextProvider } from "@graphiql/plugin-doc-explorer";
import { explorerPlugin } from "@graphiql/plugin-explorer";
import { HISTORY_PLUGIN, HistoryContextProvider } from "@graphiql/plugin-history";
import { EditorContext, useEditorContext, usePluginStore } from "@graphiql/react";
import { GraphiQL, GraphiQLInterface, GraphiQLProvider } from "graphiql";
import { type ReactNode, useEffect, useMemo } from "react";

import { examplesPlugin } from "./examples";
import { operationNames } from "./operations";
import { type Example, fetcher } from "./server";
import { SIGN_IN_PLUGIN } from "./sign-in";
import { openStorage } from "./storage";

const PLUGINS = [DOC_EXPLORER_PLUGIN, explorerPlugin({ showAttribution: false }), HISTORY_PLUGIN, SIGN_IN_PLUGIN];

/** GraphiQL, put together from its parts so that `ExampleTitles` can sit between its state and its view. */
export function Workbench({ examples }: { examples: Example[] }) {
  const storage = useMemo(() => openStorage(examples[0]?.query), [examples]);
  const plugins = useMemo(() => [examplesPlugin(examples), ...PLUGINS], [examples]);
  return (
    <GraphiQLProvider
      fetcher={fetcher}
      storage={storage}
      defaultTabs={examples.length > 0 ? examples.slice(0, 1) : undefined}
      plugins={plugins}
      visiblePlugin="Examples"
      referencePlugin={DOC_EXPLORER_PLUGIN}
    >
      <HistoryContextProvider>
        <DocExplorerContextProvider>
          <ExampleTitles examples={examples}>
            <GraphiQLInterface showPersistHeadersSettings defaultEditorToolsVisibility={false}>
              <GraphiQL.Logo>Stemma</GraphiQL.Logo>
            </GraphiQLInterface>
          </ExampleTitles>
        </DocExplorerContextProvider>
      </HistoryContextProvider>
    </GraphiQLProvider>
  );
}

/** GraphiQL titles a tab by its operation's name, and has no setting for another title. */
function ExampleTitles({ examples, children }: { examples: Example[]; children: ReactNode }) {
  const editor = useEditorContext({ nonNull: true });
  // A long line would otherwise be cut off at the edge of the pane.
  useEffect(() => editor.queryEditor?.setOption("lineWrapping", true), [editor.queryEditor]);
  const tabs = useMemo(
    () => editor.tabs.map((tab) => ({ ...tab, title: exampleOf(tab.query, examples)?.name ?? tab.title })),
    [editor.tabs, examples],
  );
  // The view keeps its side pane shut if it first renders before the plugins are known.
  const isReady = usePluginStore().plugins.length > 0;
  return <EditorContext value={{ ...editor, tabs }}>{isReady && children}</EditorContext>;
}

/** An edited example is still that example while its operation keeps its name. */
function exampleOf(query: string | null, examples: Example[]): Example | undefined {
  const [name] = operationNames(query ?? "");
  return (
    examples.find((example) => example.query === query) ??
    examples.find((example) => name !== undefined && operationNames(example.query)[0] === name)
  );
}
