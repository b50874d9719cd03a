import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";

import { cache } from "./api/client";
import { Navigation } from "./shell/navigation";
import { Shell } from "./shell/shell";

createRoot(document.getElementById("root")!).render(
  <QueryClientProvider client={cache}>
    <Navigation>
      <Shell />
    </Navigation>
  </QueryClientProvider>,
);
