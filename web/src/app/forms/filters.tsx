import type { ReactNode } from "react";

import { useBranchOptions } from "../api/library";
import { go, useAddress } from "../shell/navigation";
import type { Option } from "./fields";
import { Menu } from "./menus";

/** A menu whose choice is a parameter of the address. */
export function Filter({
  name,
  label,
  blank,
  isPlain,
  options,
}: {
  name: string;
  label: string;
  blank?: string;
  isPlain?: boolean;
  options: Option[];
}): ReactNode {
  const address = useAddress();
  const value = address.params.get(name) ?? (blank ? null : options[0]?.id);
  return (
    <Menu
      label={label}
      blank={blank}
      isPlain={isPlain}
      options={options}
      value={value}
      onChange={(id) => go(address.with({ [name]: id }))}
    />
  );
}

export function BranchFilter(): ReactNode {
  return <Filter name="branch" label="Branch" blank="All branches" options={useBranchOptions()} />;
}
