// What the scans of a page have said.

import type { ReactNode } from "react";

import { onSessionChange } from "../../api/session";
import type { PrintedFragment } from "../../generated/graphql";
import { recall, remember } from "../../stored";

export interface Outcome {
  /** Anything but `good` stays on the screen until it is dismissed, whatever is scanned next. */
  tone: "good" | "warn" | "bad";
  headline: string;
  /** The title of the copy. */
  title?: string;
  /** Only those that are plain text outlast a reload. */
  lines?: ReactNode[];
  slips?: PrintedFragment[];
  link?: { label: string; href: string };
  /** These do not outlast a reload. */
  buttons?: (replace: (outcome: Outcome) => void) => ReactNode;
}

export type Entry = Outcome & { key: number; isDismissed?: boolean };

const MOST_KEPT = 30;

const isUnseen = ({ tone, isDismissed }: Entry): boolean => tone !== "good" && !isDismissed;

const unanswered = (code: string): Outcome => ({
  tone: "bad",
  headline: `${code} may not have been recorded`,
  lines: ["The page was reloaded before the answer came. Scan it again."],
});

export class ScanLog {
  private entries: Entry[] = [];
  /** The codes that are being carried out, or wait their turn. */
  private pending: string[] = [];
  private count = 0;
  private readonly listeners = new Set<() => void>();

  /** With a key, the tab keeps the unseen warnings under it. */
  constructor(private readonly storageKey?: string) {
    const kept = storageKey ? recall<Outcome[]>("sessionStorage", storageKey) : undefined;
    this.entries = kept?.map((outcome) => ({ ...outcome, key: ++this.count })) ?? [];
  }

  /** The latest first. */
  readonly read = (): Entry[] => this.entries;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

  /** Notes a code that has been scanned. */
  begin(code: string): void {
    this.pending.push(code);
    this.store();
  }

  /** Adds the outcome of the earliest code that has none yet. */
  finish(outcome: Outcome): void {
    this.pending.shift();
    this.add(outcome);
  }

  add(outcome: Outcome): void {
    const kept = this.entries.filter((entry, at) => at < MOST_KEPT || isUnseen(entry));
    this.show([{ ...outcome, key: ++this.count }, ...kept]);
  }

  change(key: number, to: Partial<Entry>): void {
    this.show(this.entries.map((entry) => (entry.key === key ? { ...entry, ...to } : entry)));
  }

  keepUnseen(): void {
    this.show(this.entries.filter(isUnseen));
  }

  clear(): void {
    this.show([]);
  }

  private show(entries: Entry[]): void {
    this.entries = entries;
    this.store();
    this.listeners.forEach((listener) => listener());
  }

  private store(): void {
    if (!this.storageKey) return;
    const plain = (entry: Entry): Outcome => ({ ...entry, lines: entry.lines?.filter((it) => typeof it === "string") });
    const kept = [...this.pending.toReversed().map(unanswered), ...this.entries.filter(isUnseen).map(plain)];
    remember("sessionStorage", this.storageKey, kept.length ? kept : undefined);
  }
}

/** A log whose warnings outlast a visit to another page and a reload. Like a draft, it goes when its user signs out. */
export function lastingLog(name: string): ScanLog {
  const log = new ScanLog(`draft:scans:${name}`);
  onSessionChange((isAnotherUser) => isAnotherUser && log.clear());
  return log;
}
