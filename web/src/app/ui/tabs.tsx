import type { ReactNode } from "react";
import { Link } from "wouter";

import { useAddress } from "../shell/navigation";

/** Marked while the address is this one or below it. */
export function NavLink({ href, children }: { href: string; children: ReactNode }): ReactNode {
  const { path } = useAddress();
  return (
    <Link href={href} aria-current={path === href || path.startsWith(`${href}/`) ? "page" : undefined}>
      {children}
    </Link>
  );
}

export interface Tab {
  href: string;
  label: ReactNode;
  isCurrent: boolean;
  count?: number;
}

/** Links between the views of one page. */
export function Tabs({
  label,
  tabs,
  look = "tabs",
}: {
  label: string;
  tabs: Tab[];
  look?: "tabs" | "chips";
}): ReactNode {
  return (
    <nav className={look} aria-label={label}>
      {tabs.map(({ href, label, isCurrent, count }) => (
        <Link key={href} href={href} aria-current={isCurrent || undefined}>
          {label} {count !== undefined && <span className="count">{count.toLocaleString("en")}</span>}
        </Link>
      ))}
    </nav>
  );
}
