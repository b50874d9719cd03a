import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { Opener } from "../forms/action";
import type { PrintedFragment } from "../generated/graphql";

graphql(`fragment Printed on Slip { heading issuer lines { label text } }`);

export function Paper({ slip: { heading, issuer, lines } }: { slip: PrintedFragment }): ReactNode {
  return (
    <div className="slip">
      <p className="kicker">{issuer}</p>
      <h3>{heading}</h3>
      <dl>
        {lines.map(({ label, text }, at) => (
          <div key={at} className={label ? undefined : "unlabelled"}>
            <dt>{label}</dt>
            <dd dir="auto">{text}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

/** In a dialog, it is all that the page prints. */
export function Slip({ slips }: { slips: PrintedFragment[] }): ReactNode {
  return (
    <>
      {slips.map((slip, at) => (
        <Paper key={at} slip={slip} />
      ))}
      <button className="primary" onClick={() => print()}>
        Print
      </button>
    </>
  );
}

export function SlipButton({ label, slips }: { label: string; slips: PrintedFragment[] }): ReactNode {
  return <Opener label={label}>{() => <Slip slips={slips} />}</Opener>;
}
