import { type ReactNode, useState } from "react";

import { refresh, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { useSession } from "../../api/session";
import { Menu, named } from "../../forms/menus";
import { recall, remember } from "../../stored";

const Assigned = graphql(`query AssignedBranch { viewer { branchCode } }`);

type Desk = [
  id: string | undefined,
  control: ReactNode,
  /** The `branchId` of a scan that is made now. There is none for staff with a branch, which the server knows best. */
  locate: () => Promise<string | undefined>,
];

/** The branch that this desk is in, with the control that changes it. Staff who have a branch work only there. */
export function useDeskBranch(): Desk {
  const branches = useBranches();
  const atSignIn = useSession()?.account;
  const code = (useData(Assigned, {}).viewer ?? atSignIn)?.branchCode;
  const [chosen, setChosen] = useState(() => recall<string>("localStorage", "desk"));
  const own = branches.find((branch) => branch.code === code);
  const picked = branches.find(({ id }) => id === chosen) ?? branches[0];
  const branch = own ?? picked;

  function choose(id: string | null): void {
    remember("localStorage", "desk", id ?? undefined);
    setChosen(id ?? undefined);
  }

  async function locate(): Promise<string | undefined> {
    const { viewer } = await request(Assigned, {});
    if (viewer && viewer.branchCode !== code) await refresh();
    return viewer?.branchCode ? undefined : picked?.id;
  }

  if (own ?? branches.length < 2) return [branch?.id, <span className="muted">{branch?.name}</span>, locate];
  // A menu that is searched by typing would take a scan for a search.
  const menu = <Menu label="This desk is at" isPlain options={named(branches)} value={branch?.id} onChange={choose} />;
  return [branch?.id, menu, locate];
}
