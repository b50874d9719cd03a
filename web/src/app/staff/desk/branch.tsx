import { type ReactNode, useState } from "react";

import { useBranches } from "../../api/library";
import { useSession } from "../../api/session";
import { Menu, named } from "../../forms/menus";
import { recall, remember } from "../../stored";

/** The branch that this desk is in, with the control that changes it. Staff who have a branch work only there. */
export function useDeskBranch(): [id: string | undefined, control: ReactNode] {
  const branches = useBranches();
  const code = useSession()?.account.branchCode;
  const [chosen, setChosen] = useState(() => recall<string>("localStorage", "desk"));
  const own = branches.find((branch) => branch.code === code);
  const branch = own ?? branches.find(({ id }) => id === chosen) ?? branches[0];
  function choose(id: string | null): void {
    remember("localStorage", "desk", id ?? undefined);
    setChosen(id ?? undefined);
  }
  if (own ?? branches.length < 2) return [branch?.id, <span className="muted">{branch?.name}</span>];
  return [branch?.id, <Menu label="This desk is at" options={named(branches)} value={branch?.id} onChange={choose} />];
}
