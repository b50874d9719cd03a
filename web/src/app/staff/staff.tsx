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
  /** If it needs more than its group does. */
  role?: Role;
}

const task = (path: string, label: string, about: string, load: () => Promise<{ default: ComponentType }>): Task => ({
  path,
  label,
  about,
  page: lazy(load),
});

const FirstSteps = lazy(() => import("./settings/first-steps"));
const Waiting = lazy(() => import("./waiting"));
const events = task(
  "events/:tab?/:id?",
  "Calendar and events",
  "Schedule, register, take attendance.",
  () => import("./events/events"),
);
const journals = task(
  "journals/:id?",
  "Journals",
  "Issues that arrive, or are late.",
  () => import("./journals/journals"),
);
const copies = task("copies/:id?", "Copies", "Find, move or mark a copy.", () => import("./copies/copies"));

const stocktake = task(
  "stocktake",
  "Stocktake",
  "Scan a shelf, and see what is missing.",
  () => import("./collection/stocktake"),
);
const labels = task(
  "labels/:tab?",
  "Labels and cards",
  "Sheets of barcodes and spine labels.",
  () => import("./collection/labels"),
);

const GROUPS: { label: string; role: Role; tasks: Task[] }[] = [
  {
    label: "The desk",
    role: "CLERK",
    tasks: [
      task("check-out", "Check out", "Scan a card, then the copies.", () => import("./desk/check-out")),
      task("check-in", "Check in", "Scan whatever comes back or arrives.", () => import("./desk/check-in")),
      task("holds/:list?", "Holds", "Copies to fetch, and the hold shelf.", () => import("./desk/holds")),
      task("patrons/:id?/:tab?", "Patrons", "Loans, holds and payments.", () => import("./patrons/patrons")),
      copies,
      task("claims", "Claims returned", "Copies to search the shelves for.", () => import("./desk/claims")),
      task("courses/:id?", "Course reserves", "Copies set aside for a term.", () => import("./desk/courses")),
      stocktake,
      labels,
    ],
  },
  {
    label: "Services",
    role: "CLERK",
    tasks: [
      task("bookings/:tab?", "Bookings", "Rooms, equipment and appointments.", () => import("./desk/bookings")),
      events,
      task(
        "printing/:tab?",
        "Print station",
        "Release jobs, and hand over 3D prints.",
        () => import("./printing/printing"),
      ),
      task(
        "interloans/:tab?/:id?",
        "Interlibrary loans",
        "Borrow from partners, and lend to them.",
        () => import("./interloans/interloans"),
      ),
      journals,
      {
        ...task(
          "applications/:tab?",
          "Applications",
          "New cards, answers to forms, students.",
          () => import("./applications/applications"),
        ),
        role: "LIBRARIAN",
      },
    ],
  },
  {
    label: "Cataloging",
    role: "CATALOGER",
    tasks: [
      task("add", "Add to the catalog", "Scan an ISBN or type a title.", () => import("./cataloging/add")),
      task("edit/:id?/:tab?", "Edit", "Works, editions, names and subjects.", () => import("./cataloging/edit")),
      task(
        "review",
        "Review queue",
        "Works, editions and names that may be the same.",
        () => import("./cataloging/review"),
      ),
      task("worklists/:tab?", "Worklists", "Records that need attention.", () => import("./cataloging/worklists")),
      task("imports/:id?", "Imports", "Load a file of records.", () => import("./cataloging/imports")),
      task(
        "outside",
        "Outside sources",
        "References and names from other services.",
        () => import("./cataloging/outside-sources"),
      ),
      task("hidden", "Hidden editions", "What the public does not see.", () => import("./cataloging/hidden")),
      task("changes", "History", "See each change, and undo it.", () => import("./cataloging/history")),
      copies,
      stocktake,
      labels,
      journals,
      events,
    ],
  },
  {
    label: "The collection",
    role: "LIBRARIAN",
    tasks: [
      task(
        "acquisitions/:tab?/:id?",
        "Acquisitions",
        "Orders, funds and what to buy next.",
        () => import("./acquisitions/acquisitions"),
      ),
      task(
        "deliveries/:id?",
        "Deliveries",
        "Scan what has come, and sign it off.",
        () => import("./acquisitions/deliveries"),
      ),
      task("loans", "Loans and reminders", "What is out, and what is late.", () => import("./desk/overdue")),
      task("mail", "Unsent mail", "What the mail server refused, and why.", () => import("./desk/mail")),
      task("weeding", "Weeding", "A checklist of idle copies.", () => import("./desk/weeding")),
      task(
        "bulk/:tab?",
        "Change many at once",
        "Copies or patrons, with an undo.",
        () => import("./collection/bulk-changes"),
      ),
      task("exports", "Totals and tables", "Export copies, patrons and loans.", () => import("./collection/exports")),
      task("locations", "Subjects on shelves", "Where a subject stands.", () => import("./desk/locations")),
      task("reports", "Reports", "Charts, tables and CSV files.", () => import("./desk/reports")),
    ],
  },
  {
    label: "Settings",
    role: "LIBRARIAN",
    tasks: [
      task("library", "The library", "Its name and currency.", () => import("./settings/library")),
      task(
        "branches/:id?/:tab?",
        "Branches",
        "Floors, rooms, shelves and calendars.",
        () => import("./settings/branches"),
      ),
      task("rules", "Loan rules", "Periods, limits and fines.", () => import("./settings/rules")),
      task("types", "Types and collections", "What is lent, and for what fee.", () => import("./settings/item-types")),
      task("wording", "Notices and slips", "Your own wording, with a preview.", () => import("./settings/wording")),
      task("directory", "Directory", "Regions, schools and vendors.", () => import("./settings/directory")),
      task("equipment", "Equipment", "Computers, printers and their prices.", () => import("./settings/equipment")),
      task("resources", "Things to book", "What patrons can book, and how.", () => import("./settings/resources")),
      task("forms", "Forms", "Design what people fill in.", () => import("./settings/forms")),
      task(
        "services",
        "Areas and limits",
        "Who can get a card, and free printing.",
        () => import("./settings/services"),
      ),
      {
        ...task("partners", "Partners", "Other libraries, and what they may do.", () => import("./settings/partners")),
        role: "ADMIN",
      },
      task("accounts", "Staff accounts", "Roles and passwords.", () => import("./settings/accounts")),
    ],
  },
];

/** A task that two roles share is listed under the first. */
function groupsFor(roles: Role[]): typeof GROUPS {
  const own = GROUPS.filter(({ role }) => roles.includes(role));
  const isFirst = (task: Task, at: number): boolean => own.findIndex(({ tasks }) => tasks.includes(task)) === at;
  const isAllowed = ({ role }: Task): boolean => !role || roles.includes(role);
  return own.map((group, at) => ({
    ...group,
    tasks: group.tasks.filter((task) => isFirst(task, at) && isAllowed(task)),
  }));
}

const hrefOf = ({ path }: Task): string => `/staff/${path.split("/")[0]}`;

export default function Staff(): ReactNode {
  const account = useSession()?.account;
  const address = useAddress();
  const [openAt, setOpenAt] = useState<string>();
  const groups = groupsFor(account?.roles ?? []);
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
              {account?.roles.includes("LIBRARIAN") && <FirstSteps />}
              <Waiting />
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
          {[...groups, ...GROUPS].flatMap(({ role, tasks }) =>
            tasks.map(({ path, page: Content, role: needed = role }) => (
              <Route key={path} path={`/staff/${path}`}>
                <Guard role={needed}>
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
