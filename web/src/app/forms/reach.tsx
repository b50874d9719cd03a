import type { ReactNode } from "react";

import type { SeriesReach } from "../generated/graphql";
import { Radios } from "./radios";

export const ONLY_THIS = "THIS" as SeriesReach;

const REACHES = [
  { id: ONLY_THIS, label: "Only this date" },
  { id: "FOLLOWING", label: "This date and all after it" },
];

type Props = { seriesId?: string | null; label?: string };

/** The field `reach`, for a booking or an event that is one of a series. */
export function Reach({ seriesId, label = "It is one of a series" }: Props): ReactNode {
  return seriesId && <Radios name="reach" label={label} options={REACHES} />;
}
