// How staff are told that the public does not see something. Nobody else is ever sent such a thing.

import type { ReactNode } from "react";

export function HiddenMark({ of }: { of: { isSuppressed: boolean } }): ReactNode {
  return of.isSuppressed && <p className="status warn">Hidden from the public</p>;
}
