import { lazy, type ReactNode, Suspense, useEffect, useState } from "react";
import { Link, Route, Switch } from "wouter";

import { useLibrary } from "../api/library";
import { useSession } from "../api/session";
import { Home } from "../reader/home";
import { SearchBox } from "../reader/search/search-box";
import { SearchPage } from "../reader/search/search-page";
import { root } from "../site";
import { recall, remember } from "../stored";
import { Boundary, Missing, Waiting } from "../ui/page";
import { NavLink } from "../ui/tabs";
import { Toasts } from "../ui/toasts";
import { addressOf, useAddress } from "./navigation";
import { Reminders } from "./reminders";
import { SignInAgain, SignInPage, signOut } from "./sign-in";

const Advanced = lazy(() => import("../reader/search/advanced"));
const ReadingList = lazy(() => import("../reader/reading-list"));
const Browse = lazy(() => import("../reader/browse"));
const Shelf = lazy(() => import("../reader/shelf"));
const Entity = lazy(() => import("../reader/entity"));
const Account = lazy(() => import("../reader/account/account"));
const Services = lazy(() => import("../reader/services/services"));
const Resources = lazy(() => import("../reader/services/resources"));
const Resource = lazy(() => import("../reader/services/resource"));
const Courses = lazy(() => import("../reader/courses"));
const Events = lazy(() => import("../reader/services/events"));
const Event = lazy(() => import("../reader/services/event"));
const Printing = lazy(() => import("../reader/services/printing"));
const Join = lazy(() => import("../reader/services/join"));
const Forms = lazy(() => import("../reader/services/forms"));
const Suggest = lazy(() => import("../reader/services/suggest"));
const Help = lazy(() => import("../reader/help"));
const PasswordReset = lazy(() => import("./password-reset"));
const FirstPassword = lazy(() => import("./first-password"));
const Staff = lazy(() => import("../staff/staff"));

export function Shell(): ReactNode {
  const address = useAddress();
  const session = useSession();
  return (
    <>
      <a className="skip" href="#main">
        Skip to the content
      </a>
      <Masthead />
      {session && <Reminders key={`for ${session.account.id}`} />}
      <main id="main" tabIndex={-1} key={session?.account.id}>
        <Boundary resetKey={`${address.with({})} ${Boolean(session?.token)}`} isPage>
          <Suspense fallback={<Waiting />}>
            {/* src/http/app.rs lists the first segments of these paths. */}
            <Switch>
              <Route path="/" component={Home} />
              <Route path="/search" component={SearchPage} />
              <Route path="/search/advanced" component={Advanced} />
              <Route path="/search/reading-list" component={ReadingList} />
              <Route path="/browse/:list?" component={Browse} />
              <Route path="/shelf" component={Shelf} />
              <Route path="/courses/:id?" component={Courses} />
              <Route path="/services" component={Services} />
              <Route path="/book" component={Resources} />
              <Route path="/book/:id" component={Resource} />
              <Route path="/events" component={Events} />
              <Route path="/events/:id" component={Event} />
              <Route path="/print" component={Printing} />
              <Route path="/join" component={Join} />
              <Route path="/join/password" component={FirstPassword} />
              <Route path="/forms/:id?" component={Forms} />
              <Route path="/suggest" component={Suggest} />
              <Route path="/sign-in" component={SignInPage} />
              <Route path="/sign-in/reset" component={PasswordReset} />
              <Route path="/account/:tab?" component={Account} />
              <Route path="/help/:manual?" component={Help} />
              <Route path="/staff/*?" component={Staff} />
              <Route path="/:id" component={Entity} />
              <Route component={Missing} />
            </Switch>
          </Suspense>
        </Boundary>
      </main>
      <Footer />
      <SignInAgain />
      <Toasts />
    </>
  );
}

function Masthead(): ReactNode {
  const address = useAddress();
  const account = useSession()?.account;
  const query = address.path === "/search" ? (address.params.get("q") ?? "") : "";
  const next = address.path === "/sign-in" ? address.params.get("next") : address.with({});
  return (
    <header className="masthead">
      <Link href="/" className="wordmark">
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d="M12 4v5c0 5-8 3-8 11M12 9v11M12 9c0 5 8 3 8 11" />
          <circle cx="12" cy="4" r="2.8" />
          {[4, 12, 20].map((x) => (
            <circle key={x} cx={x} cy="20" r="2.1" />
          ))}
        </svg>
        {useLibrary().name}
      </Link>
      {address.path !== "/" && <SearchBox key={query} initial={query} />}
      <nav aria-label="Site">
        <NavLink href="/browse">Browse</NavLink>
        <NavLink href="/events">Events</NavLink>
        <NavLink href="/services">Services</NavLink>
        {account && !account.roles.includes("PATRON") && <NavLink href="/staff">Staff</NavLink>}
      </nav>
      <nav aria-label="Account" className="own">
        {account ? (
          <>
            <NavLink href="/account">My account</NavLink>
            <button className="plain" onClick={() => void signOut()}>
              Sign out
            </button>
          </>
        ) : (
          <Link href={addressOf("/sign-in", { next: next === "/" ? null : next })}>Sign in</Link>
        )}
      </nav>
    </header>
  );
}

function Footer(): ReactNode {
  const { path, params } = useAddress();
  const search = path.startsWith("/search") ? params.toString() : "";
  const [theme, setTheme] = useState(() => recall<string>("localStorage", "theme") ?? "auto");
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
    remember("localStorage", "theme", theme);
  }, [theme]);
  return (
    <footer className="colophon">
      <p>{useLibrary().name}</p>
      <nav aria-label="About">
        <Link href={addressOf("/search/advanced", {}, search)}>Advanced search</Link>
        <Link href="/search/reading-list">Check a reading list</Link>
        <Link href="/help">Help</Link>
        <a href={new URL("graphiql", root).href}>For developers</a>
      </nav>
      <label>
        Appearance{" "}
        <select value={theme} onChange={(event) => setTheme(event.target.value)}>
          <option value="auto">Automatic</option>
          <option value="light">Light</option>
          <option value="dark">Dark</option>
        </select>
      </label>
    </footer>
  );
}
