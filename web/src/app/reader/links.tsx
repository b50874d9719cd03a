import type { ReactNode } from "react";
import { Link } from "wouter";

import { useRole } from "../api/session";
import { heading } from "../ui/words";

/** An address from a record. Any but a web address stays text. */
export function Outside({ url, label }: { url: string; label?: string | null }): ReactNode {
  if (!/^(https?|ftp):\/\//i.test(url)) return label ?? url;
  return (
    <a href={url} rel="noreferrer nofollow">
      {label ?? url}
    </a>
  );
}

export function HeadingLink({ id, label }: { id: string; label: string }): ReactNode {
  return (
    <Link href={`/${id}`}>
      <bdi>{heading(label)}</bdi>
    </Link>
  );
}

export function EditLink({ id }: { id: string }): ReactNode {
  if (!useRole("CATALOGER")) return null;
  return (
    <Link href={`/staff/edit/${id}`} className="button">
      Edit
    </Link>
  );
}
