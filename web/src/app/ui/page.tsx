import { useQueryErrorResetBoundary } from "@tanstack/react-query";
import { Component, type ReactNode, Suspense, useEffect, useId } from "react";
import { Link } from "wouter";

import { Failure, messageOf } from "../api/client";
import { useLibrary } from "../api/library";

export function useTitle(title: string): void {
  const { name } = useLibrary();
  useEffect(() => {
    document.title = `${title} · ${name}`;
  }, [title, name]);
}

interface PageProps {
  title: string;
  kicker?: ReactNode;
  lead?: ReactNode;
  actions?: ReactNode;
  width?: "narrow" | "medium";
  children?: ReactNode;
}

export function Page({ title, kicker, lead, actions, width, children }: PageProps): ReactNode {
  useTitle(title);
  return (
    <div className={`page ${width ?? ""}`}>
      <div className="page-head">
        <div>
          {kicker && <p className="kicker">{kicker}</p>}
          <h1 tabIndex={-1}>
            <bdi>{title}</bdi>
          </h1>
          {lead && <p className="lead">{lead}</p>}
        </div>
        {actions && <div className="actions">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

interface SectionProps {
  title: string;
  id?: string;
  note?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

/** Its data loads, and may fail, apart from the rest of the page. */
export function Section({ title, id, note, actions, children }: SectionProps): ReactNode {
  const heading = useId();
  return (
    <section className="section" id={id} aria-labelledby={heading}>
      <div className="section-head">
        <h2 id={heading}>{title}</h2>
        {note && <p className="muted">{note}</p>}
        {actions && <div className="actions">{actions}</div>}
      </div>
      <Apart>{children}</Apart>
    </section>
  );
}

export function Apart({ children }: { children: ReactNode }): ReactNode {
  return (
    <Boundary>
      <Suspense fallback={<Waiting />}>{children}</Suspense>
    </Boundary>
  );
}

export function Waiting(): ReactNode {
  return (
    <p className="waiting" role="status" aria-busy="true">
      Loading…
    </p>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <p className="empty">{children}</p>;
}

export function Missing(): ReactNode {
  return (
    <Page title="Nothing is here" width="narrow" lead="The address may be mistyped, or what it named has been removed.">
      <Link href="/">Go to the catalog</Link>
    </Page>
  );
}

interface BoundaryProps {
  resetKey?: string;
  isPage?: boolean;
  children: ReactNode;
}

export function Boundary(props: BoundaryProps): ReactNode {
  return <Catcher {...props} resetQueries={useQueryErrorResetBoundary().reset} />;
}

class Catcher extends Component<BoundaryProps & { resetQueries: () => void }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override componentDidUpdate(before: BoundaryProps, was: { error?: unknown }): void {
    if (was.error && before.resetKey !== this.props.resetKey) this.reset();
  }

  reset(): void {
    this.props.resetQueries();
    this.setState({ error: undefined });
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    // A browser does not ask twice for a script that failed to load, so anything but a failed request needs a reload.
    const retry = (): void => (error instanceof Failure ? this.reset() : location.reload());
    const notice = (
      <div className="notice bad" role="alert">
        <p>{messageOf(error)}</p>
        <button onClick={retry}>Try again</button>
      </div>
    );
    if (!this.props.isPage) return notice;
    return (
      <Page title="This page could not be shown" width="medium">
        {notice}
      </Page>
    );
  }
}
