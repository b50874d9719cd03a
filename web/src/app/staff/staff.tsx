import { type ComponentType, lazy, type ReactNode, useState } from "react";
import { Link, Route, Switch } from "wouter";

import { useSession } from "../api/session";
import type { Role } from "../generated/graphql";
import { useAddress } from "../shell/navigation";
import { Guard } from "../shell/sign-in";
import { Boundary, Missing, Page, Section } from "../ui/page";
import { NavLink } from "../ui/tabs";

interface Task {
  /** Its first segment is the address in the menu. */
  path: string;
  label: string;
  about: string;
  page: ComponentType;
}

const task = (path: string, label: string, about: string, load: () => Promise<{ default: ComponentType }>): Task => ({
  path,
  label,
  about,
  page: lazy(load),
});

const GROUPS: { label: string; role: Role; tasks: Task[] }[] = [
  {
    label: "Cataloging",
    role: "CATALOGER",
    tasks: [
      task("add", "Add to the catalog", "Scan an ISBN or type a title.", () => import("./cataloging/add")),
      task("edit/:id?/:tab?", "Edit", "Works, editions, names and subjects.", () => import("./cataloging/edit")),
      task("review", "Review queue", "Works that may be one and the same.", () => import("./cataloging/review")),
      task("imports/:id?", "Imports", "Load a file of records.", () => import("./cataloging/imports")),
      task("changes", "History", "See each change, and undo it.", () => import("./cataloging/history")),
    ],
  },
  {
    label: "Settings",
    role: "LIBRARIAN",
    tasks: [task("accounts", "Staff", "Accounts, roles and passwords.", () => import("./settings/accounts"))],
  },
];

const hrefOf = ({ path }: Task): string => `/staff/${path.split("/")[0]}`;

export default function Staff(): ReactNode {
  const account = useSession()?.account;
  const address = useAddress();
  const [openAt, setOpenAt] = useState<string>();
  const groups = GROUPS.filter(({ role }) => account?.roles.includes(role));
  if (!groups.length) return <Guard role="CLERK">{null}</Guard>;
  const isOpen = openAt === address.path;
  return (
    <div className="staff">
      <nav className="staff-menu" aria-label="Staff">
        <button aria-expanded={isOpen} onClick={() => setOpenAt(isOpen ? undefined : address.path)}>
          Staff menu
        </button>
        {groups.map(({ label, tasks }) => (
          <div key={label}>
            <p className="kicker">{label}</p>
            <ul aria-label={label}>
              {tasks.map((task) => (
                <li key={task.path}>
                  <NavLink href={hrefOf(task)}>{task.label}</NavLink>
                </li>
              ))}
            </ul>
          </div>
        ))}
      </nav>
      <Boundary resetKey={address.with({})} isPage>
        <Switch>
          <Route path="/staff">
            <Page title="Staff" kicker={account?.name} actions={<Link href="/help/clerk">Read the manuals</Link>}>
              {groups.map(({ label, tasks }) => (
                <Section key={label} title={label}>
                  <div className="cards">
                    {tasks.map((task) => (
                      <Link key={task.path} href={hrefOf(task)} className="card">
                        <span className="title">{task.label}</span> <span className="muted">{task.about}</span>
                      </Link>
                    ))}
                  </div>
                </Section>
              ))}
            </Page>
          </Route>
          {GROUPS.flatMap(({ role, tasks }) =>
            tasks.map(({ path, page: Content }) => (
              <Route key={path} path={`/staff/${path}`}>
                <Guard role={role}>
                  <Content />
                </Guard>
              </Route>
            )),
          )}
          <Route component={Missing} />
        </Switch>
      </Boundary>
    </div>
  );
}
