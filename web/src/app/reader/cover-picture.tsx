import { type ReactNode, useState } from "react";

import { root } from "../site";

/** Some services answer with a blank pixel where they have no cover. */
const MIN_WIDTH = 10;

/** An upload comes from this server, whatever its base URL says. The page's policy allows other sites only by HTTPS. */
function addressOf(url: string): string {
  const upload = /\/(covers\/i\d+\?v=\d+)$/.exec(url)?.[1];
  return upload ? new URL(upload, root).href : url.replace(/^http:/, "https:");
}

/** It is seen only once it has loaded. */
export function CoverPicture({ url, alt = "" }: { url?: string | null; alt?: string }): ReactNode {
  const [loaded, setLoaded] = useState<string>();
  if (!url) return null;
  return (
    <img
      className={`cover-picture ${loaded === url ? "loaded" : ""}`}
      src={addressOf(url)}
      alt={alt}
      loading="lazy"
      onLoad={({ currentTarget }) => currentTarget.naturalWidth >= MIN_WIDTH && setLoaded(url)}
    />
  );
}
