// Each chart stands above a table of the same numbers, which is what a screen reader gets.

import type { ReactNode } from "react";

interface ChartProps {
  title: string;
  points: { label: string; text: string; value: number }[];
}

const MOST_BARS = 15;
const MOST_LABELS = 6;
const MOST_FIGURES = 24;

const share = (value: number, { points }: ChartProps): string =>
  `${(100 * Math.max(value, 0)) / (Math.max(...points.map(({ value }) => value)) || 1)}%`;

export function Bars(props: ChartProps): ReactNode {
  const largest = props.points.toSorted((one, other) => other.value - one.value).slice(0, MOST_BARS);
  return (
    <div className="chart" role="img" aria-label={`A bar chart of the table below: ${props.title}`}>
      <p className="kicker">{props.title}</p>
      <div className="bars">
        {largest.map(({ label, text, value }, at) => (
          <div key={at}>
            <bdi>{label}</bdi>
            <span>
              <i style={{ width: share(value, props) }} /> {text}
            </span>
          </div>
        ))}
      </div>
    </div>
  );
}

export function Columns(props: ChartProps): ReactNode {
  const { points, title } = props;
  const step = Math.ceil(points.length / MOST_LABELS);
  const highest = points.reduce((best, point) => (point.value > best.value ? point : best));
  return (
    <div className="chart" role="img" aria-label={`A column chart of the table below: ${title}`}>
      <div className="chart-columns">
        {points.map((point, at) => (
          <div key={point.label} title={`${point.label}: ${point.text}`}>
            <i style={{ height: share(point.value, props) }}>
              {(points.length <= MOST_FIGURES || point === highest) && <b>{point.text}</b>}
            </i>
            {at % step === 0 && <span>{point.label}</span>}
          </div>
        ))}
      </div>
    </div>
  );
}
