import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { Opener } from "../forms/action";
import type { PrintedFragment } from "../generated/graphql";

graphql(`fragment Printed on Slip { heading issuer lines { label text } }`);

/** In a dialog, it is all that the page prints. */
export function Slip({ slips }: { slips: PrintedFragment[] }): ReactNode {
  return (
    <>
      {slips.map(({ heading, issuer, lines }, at) => (
        <div className="slip" key={at}>
          <p className="kicker">{issuer}</p>
          <h3>{heading}</h3>
          <dl>
            {lines.map(({ label, text }, at) => (
              <div key={at}>
                <dt>{label}</dt>
                <dd dir="auto">{text}</dd>
              </div>
            ))}
          </dl>
        </div>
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
