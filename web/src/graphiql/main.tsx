import { createRoot } from "react-dom/client";

import { fetchExamples } from "./server";
import { Workbench } from "./workbench";

const root = createRoot(document.getElementById("root")!);

fetchExamples().then(
  (examples) => root.render(<Workbench examples={examples} />),
  (error: unknown) => root.render(<p className="failure">The example queries did not load. {String(error)}</p>),
);
