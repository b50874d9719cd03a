import { type ReactNode, Suspense } from "react";

import { useCodes } from "../staff/kit/codes";

interface CodeNameProps {
  list: Parameters<typeof useCodes>[0];
  code: string;
}

function Loaded({ list, code }: CodeNameProps): ReactNode {
  return useCodes(list).find(({ id }) => id === code)?.label ?? code;
}

/** The name of a code, such as French for `fre`. What is not in the list stays as it is. */
export function CodeName(props: CodeNameProps): ReactNode {
  return (
    <Suspense fallback="…">
      <Loaded {...props} />
    </Suspense>
  );
}
