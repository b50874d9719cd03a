import { type ReactNode, useState, useSyncExternalStore } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Joined } from "../../ui/lists";
import { count, inWords, shortened } from "../../ui/words";
import { Title } from "../works";
import { type Lane, lanesOf, timeScale } from "./lineage";

graphql(`
  fragment Kin on Work {
    id title isTranslation isPart
    languages { label }
    contributions { ...Credit }
    instances(first: 100) { totalCount nodes { id year formats { label } publication { publishers { name } } } }
  }
`);
graphql(`fragment Member on Work { ...Kin relations(first: 100) { nodes { kind work { ...Kin } } } }`);
const Lineage = graphql(`
  query Lineage($id: ID!) { work(id: $id) { ...Member hub { works(first: 100) { totalCount nodes { ...Member } } } } }
`);

const [LEFT, TOP] = [44, 62];
const LANE = 42;
const BEND = 26;
const TICK_ROOM = 38;
const LETTER_WIDTH = 7;

const KEY = {
  original: "Original",
  translation: "Translation",
  version: "Another form",
  adaptation: "Adaptation",
  continuation: "Continuation",
};

export function FamilyTree({ id }: { id: string }): ReactNode {
  const { work } = useData(Lineage, { id });
  const [pointed, setPointed] = useState<string>();
  if (!work) return null;
  const lanes = lanesOf(work);
  const leftOut = (work.hub?.works.totalCount ?? 0) - (work.hub?.works.nodes.length ?? 0);
  const inTime = lanes.toSorted((one, other) => (one.years[0] ?? 9999) - (other.years[0] ?? 9999));
  return (
    <div className="drawn">
      <figure>
        <div className="drawing">
          <p className="unseen">The family tree, drawn over time. The list that follows says the same.</p>
          <Drawing lanes={lanes} own={id} pointed={pointed} />
        </div>
        <figcaption className="key">
          {[...new Set(inTime.map(({ descent }) => descent))].map((descent) => (
            <span key={descent} className={descent}>
              {KEY[descent]}
            </span>
          ))}
          <p>Each mark is an edition. Long gaps in time are drawn shorter.</p>
        </figcaption>
      </figure>
      <ol className="plain-list" aria-label="The family as a list">
        {inTime.map(({ work, descent, label, years, translators }) => (
          <li key={work.id} onPointerEnter={() => setPointed(work.id)} onPointerLeave={() => setPointed(undefined)}>
            <Title of={work} />
            <p className="muted">
              <Joined
                parts={[
                  years[0],
                  descent === "version" || descent === "continuation" || work.isPart
                    ? label
                    : `${inWords(descent)}, ${label}`,
                  translators.join(", "),
                  work.instances.totalCount > 1 && count(work.instances.totalCount, "edition"),
                ]}
              />
            </p>
          </li>
        ))}
        {leftOut > 0 && <li className="muted">and {leftOut} more, among the editions above</li>}
      </ol>
    </div>
  );
}

function onResize(listener: () => void): () => void {
  addEventListener("resize", listener);
  return () => removeEventListener("resize", listener);
}

function Drawing({ lanes, own, pointed }: { lanes: Lane[]; own: string; pointed?: string }): ReactNode {
  const [width, right] = useSyncExternalStore(onResize, () => innerWidth < 700) ? [360, 112] : [800, 150];
  const scale = timeScale(lanes.flatMap(({ years }) => years));
  const x = (year?: number): number =>
    LEFT + (year === undefined ? 1 : (scale.get(year) ?? 0)) * (width - LEFT - right);
  const y = (lane: Lane): number => TOP + lanes.indexOf(lane) * LANE;
  const height = TOP + (lanes.length - 1) * LANE + 26;
  const ticks: number[] = [];
  for (const year of scale.keys()) {
    if (!ticks.length || x(year) - x(ticks.at(-1)) >= TICK_ROOM) ticks.push(year);
  }
  /** Where a branch leaves its parent. */
  const fork = (lane: Lane): number => x(lane.years[0]) - BEND;

  return (
    <svg className="tree" viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
      {ticks.map((year) => (
        <g key={year} className="tick">
          <path d={`M${x(year)} 22V${height}`} />
          <text x={x(year)} y="13">
            {year}
          </text>
        </g>
      ))}
      {lanes.map((lane) => {
        const forks = lanes.filter(({ parent }) => parent === lane).map(fork);
        const [first, last] = [x(lane.years[0]), x(lane.years.at(-1))];
        const from =
          lane.parent && `M${fork(lane) - 12} ${y(lane.parent)}q12 0 12 12V${y(lane) - 16}q0 16 16 16H${first}`;
        return (
          <g key={lane.work.id} className={lane.descent} data-dim={(pointed && pointed !== lane.work.id) || undefined}>
            {from && <path className="branch" d={from} />}
            <path
              className="reach"
              d={`M${Math.min(first, ...forks.map((at) => at - 12))} ${y(lane)}H${Math.max(last, ...forks.map((at) => at - 12))}`}
            />
            <path className="life" d={`M${first} ${y(lane)}H${last}`} />
          </g>
        );
      })}
      {lanes.map((lane) => {
        const first = x(lane.years[0]);
        // Nothing is drawn to the right of a branch's last mark, so its label goes there.
        const at = lane.parent ? x(lane.years.at(-1)) + 13 : first - 6;
        const title = `\u2068${shortened(lane.work.title, Math.min((width - at) / LETTER_WIDTH - (lane.parent ? 0 : 12), 60))}\u2069`;
        return (
          <g key={lane.work.id} className={lane.descent} data-dim={(pointed && pointed !== lane.work.id) || undefined}>
            <Link href={`/${lane.work.id}`} tabIndex={-1}>
              <text className={lane.work.id === own ? "own" : undefined} x={at} y={y(lane) - (lane.parent ? 4 : 14)}>
                <tspan className="lane-kind">{lane.label}</tspan>
                <tspan {...(lane.parent ? { x: at, dy: 15 } : { dx: 7 })}>{title}</tspan>
              </text>
            </Link>
            {!lane.years.length && <circle className="undated" cx={first} cy={y(lane)} r="5" />}
            {lane.years.map((year) => {
              const editions = lane.work.instances.nodes.filter((edition) => edition.year === year);
              return (
                <Link key={year} href={`/${lane.work.id}?edition=${editions[0]?.id}#editions`} tabIndex={-1}>
                  <title>
                    {[year, ...editions.map(({ publication }) => publication?.publishers[0]?.name ?? "")].join(" · ")}
                  </title>
                  <circle cx={x(year)} cy={y(lane)} r={editions.length > 1 ? 7 : 5.5} />
                </Link>
              );
            })}
          </g>
        );
      })}
    </svg>
  );
}
