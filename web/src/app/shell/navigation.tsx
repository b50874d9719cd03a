// The page follows the address in the background, so the old page stays until the new one has its data.

import {
  createContext,
  type ReactNode,
  use,
  useDeferredValue,
  useLayoutEffect,
  useRef,
  useSyncExternalStore,
} from "react";
import { Router } from "wouter";

import { root } from "../site";

interface Place {
  path: string;
  search: string;
  /** How far down the reader was, on coming back to a page. */
  scroll?: number;
}

const base = root.pathname.slice(0, -1);
const listeners = new Set<() => void>();
const here = (): Place => ({ path: location.pathname, search: location.search });
const scrolls = new Map<string, number>();
let latest = here();
/** While `closeTo` steps back, the visits that must wait for it. */
let afterStepBack: (() => void)[] | undefined;

const notify = (): void => listeners.forEach((listener) => listener());

function moveTo(place: Place): void {
  scrolls.set(latest.path + latest.search, scrollY);
  latest = place;
  notify();
}

history.scrollRestoration = "manual";
addEventListener("popstate", () => {
  const waiting = afterStepBack;
  afterStepBack = undefined;
  if (waiting) return [...waiting, notify].forEach((step) => step());
  const isSamePage = location.pathname === latest.path && location.search === latest.search;
  if (!isSamePage) moveTo({ ...here(), scroll: scrolls.get(location.pathname + location.search) });
});

function visit(address: string, options?: { replace?: boolean }): void {
  if (afterStepBack) return void afterStepBack.push(() => visit(address, options));
  if (options?.replace) history.replaceState(history.state, "", address);
  else history.pushState({ from: location.href }, "", address);
  moveTo(here());
}

export function go(path: string, options?: { replace?: boolean }): void {
  visit(base + path, options);
}

function normalized(address: string): string {
  const { pathname, searchParams } = new URL(address, location.href);
  searchParams.sort();
  return `${pathname}?${searchParams}`;
}

/** Closes a dialog that is in the address, and takes back the step of the history that opened it. */
export function closeTo(path: string): void {
  if (afterStepBack) return;
  const from = (history.state as { from?: string } | null)?.from;
  const isOpen = normalized(location.href) !== normalized(base + path);
  go(path, { replace: true });
  if (isOpen && from && normalized(from) === normalized(base + path)) {
    afterStepBack = [];
    notify();
    history.back();
  }
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

const Shown = createContext(latest);
const useShownPath = (): [string, typeof visit] => [use(Shown).path, visit];

export function Navigation({ children }: { children: ReactNode }): ReactNode {
  const wanted = useSyncExternalStore(subscribe, () => latest);
  const shown = useDeferredValue(wanted);
  const isSteppingBack = useSyncExternalStore(subscribe, () => Boolean(afterStepBack));
  const lastPath = useRef(shown.path);

  useLayoutEffect(() => {
    const isNewPage = lastPath.current !== shown.path;
    lastPath.current = shown.path;
    const anchor = location.hash && document.getElementById(location.hash.slice(1));
    if (shown.scroll !== undefined) scrollTo(0, shown.scroll);
    else if (anchor) anchor.scrollIntoView();
    else if (isNewPage) scrollTo(0, 0);
    // A screen reader then announces the new page. A page that has focused a field of its own keeps it.
    if (isNewPage && !document.activeElement?.matches("main input, main textarea")) {
      document.querySelector<HTMLElement>("main h1")?.focus({ preventScroll: true });
    }
  }, [shown]);

  return (
    <Shown value={shown}>
      {(wanted !== shown || isSteppingBack) && <div className="progress-line" aria-busy="true" />}
      <Router base={base} hook={useShownPath}>
        {children}
      </Router>
    </Shown>
  );
}

export type Changes = Record<string, string | string[] | null | undefined>;

export function addressOf(path: string, changes: Changes, from = ""): string {
  const params = new URLSearchParams(from);
  for (const [name, values] of Object.entries(changes)) {
    params.delete(name);
    [values ?? []].flat().forEach((value) => value && params.append(name, value));
  }
  return params.size ? `${path}?${params}` : path;
}

export interface Address {
  path: string;
  params: URLSearchParams;
  /** This address with some parameters set, or removed by null. */
  with: (changes: Changes) => string;
}

export function useAddress(): Address {
  const { path, search } = use(Shown);
  const own = path.slice(base.length);
  return { path: own, params: new URLSearchParams(search), with: (changes) => addressOf(own, changes, search) };
}
