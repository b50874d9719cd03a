import type { ReactNode } from "react";

import { Row, Text } from "../../forms/fields";
import { optionsOf, Select } from "../../forms/menus";
import type { EquipmentKind, PrinterKind } from "../../generated/graphql";

export const PRINTER_KINDS: Record<PrinterKind, string> = { LASER: "Laser", INK: "Ink", THREE_D: "3D" };

/** What a piece of equipment is, in its settings and in a delivery. Each field's name starts with the path. */
export function MachineFields({ path = "", kind }: { path?: string; kind?: EquipmentKind }): ReactNode {
  const printerKinds = Object.entries(PRINTER_KINDS).map(([id, label]) => ({ id, label }));
  return (
    <>
      <Row>
        <Text name={`${path}name`} label="Name" required />
        <Select
          name={`${path}kind`}
          label="Kind"
          options={optionsOf("COMPUTER", "PRINTER", "SCANNER", "OTHER")}
          required
        />
        {kind === "COMPUTER" && <Text name={`${path}operatingSystem`} label="Operating system" />}
        {kind === "PRINTER" && (
          <Select name={`${path}printerKind`} label="Kind of printer" options={printerKinds} required />
        )}
      </Row>
      <Row>
        <Text name={`${path}model`} label="Make and model" />
        <Text name={`${path}serialNumber`} label="Serial number" />
      </Row>
    </>
  );
}
