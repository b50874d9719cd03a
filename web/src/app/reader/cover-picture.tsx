import { type ReactNode, useState } from "react";

import { coverHosts, root } from "../site";

/** Some services answer with a blank pixel where they have no cover. */
const MIN_WIDTH = 10;

/**
 * An upload comes from this server, whatever its base URL says. Another site would learn what the reader looks at, so
 * the page's policy allows only those that an admin has named, and only by HTTPS.
 */
export function coverAddress(url: string): string | undefined {
  if (url.startsWith("data:")) return url;
  const upload = /\/(covers\/i\d+\?v=\d+)$/.exec(url)?.[1];
  if (upload) return new URL(upload, root).href;
  const other = URL.parse(url.replace(/^http:/, "https:"));
  const names = (host: string): boolean =>
    host.startsWith("*.") ? Boolean(other?.host.endsWith(host.slice(1))) : other?.host === host;
  return coverHosts.some(names) ? other?.href : undefined;
}

/** It is seen only once it has loaded. */
export function CoverPicture({ url, alt = "" }: { url?: string | null; alt?: string }): ReactNode {
  const [loaded, setLoaded] = useState<string>();
  const address = url && coverAddress(url);
  if (!url || !address) return null;
  return (
    <img
      className={`cover-picture ${loaded === url ? "loaded" : ""}`}
      src={address}
      alt={alt}
      loading="lazy"
      onLoad={({ currentTarget }) => currentTarget.naturalWidth >= MIN_WIDTH && setLoaded(url)}
    />
  );
}
