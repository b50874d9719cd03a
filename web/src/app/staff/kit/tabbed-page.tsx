import type { ReactNode } from "react";
import { useParams } from "wouter";

import { Apart, Page } from "../../ui/page";
import { Tabs } from "../../ui/tabs";
import { inWords } from "../../ui/words";

type TabbedPageProps = Parameters<typeof Page>[0] & {
  path: string;
  /** Each name is a label, and the last segment of an address. The route calls that `tab`. */
  tabs: Record<string, ReactNode>;
  /** For the tabs whose name is not enough. */
  labels?: Record<string, string>;
};

export function TabbedPage({ path, tabs, labels, children, ...page }: TabbedPageProps): ReactNode {
  const names = Object.keys(tabs);
  const asked = useParams<{ tab?: string }>().tab;
  const shown = names.find((name) => name === asked) ?? names[0] ?? "";
  return (
    <Page {...page}>
      {children}
      <Tabs
        label="Parts"
        tabs={names.map((name) => ({
          href: `${path}/${name}`,
          label: labels?.[name] ?? inWords(name),
          isCurrent: name === shown,
        }))}
      />
      <Apart key={`${path}/${shown}`}>{tabs[shown]}</Apart>
    </Page>
  );
}
