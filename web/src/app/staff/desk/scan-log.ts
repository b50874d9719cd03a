// What the scans of a page have said.

import type { ReactNode } from "react";

import { onSessionChange } from "../../api/session";

export interface Outcome {
  /** Anything but `good` stays on the screen until it is dismissed, whatever is scanned next. */
  tone: "good" | "warn" | "bad";
  headline: string;
  lines?: ReactNode[];
  buttons?: (replace: (outcome: Outcome) => void) => ReactNode;
}

export type Entry = Outcome & { key: number; isDismissed?: boolean };

const MOST_KEPT = 30;

const isUnseen = ({ tone, isDismissed }: Entry): boolean => tone !== "good" && !isDismissed;

export class ScanLog {
  private entries: Entry[] = [];
  private count = 0;
  private readonly listeners = new Set<() => void>();

  /** The latest first. */
  readonly read = (): Entry[] => this.entries;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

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
    this.listeners.forEach((listener) => listener());
  }
}

/** A log that outlasts its page, so that a warning is still there after a visit to another. */
export function lastingLog(): ScanLog {
  const log = new ScanLog();
  onSessionChange((isAnotherUser) => isAnotherUser && log.clear());
  return log;
}
