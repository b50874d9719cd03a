import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranchOptions, useMoney } from "../../api/library";
import { useRole } from "../../api/session";
import { Ask } from "../../forms/action";
import { Amount } from "../../forms/amounts";
import { Check, Row, Text } from "../../forms/fields";
import { BranchFilter } from "../../forms/filters";
import { Manage } from "../../forms/manage";
import { Select } from "../../forms/menus";
import type { EquipmentCreateInput, KeptEquipmentFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Page } from "../../ui/page";
import { inWords } from "../../ui/words";
import { only, useVendors } from "../kit/menus";
import { Detail, Status } from "../kit/queues";
import { orNull } from "../kit/values";
import { MachineFields, PRINTER_KINDS } from "./machine-fields";

graphql(`
  fragment KeptEquipment on Equipment {
    id name kind model serialNumber operatingSystem printerKind isColor isTwoSided takesJobs isWorkedByStaff price colorPrice
    branch { id name } vendor { id } resource { id }
  }
`);
const List = graphql(`
  query KeptEquipmentList($branchId: ID, $isAdmin: Boolean!, $after: String) {
    equipmentList(branchId: $branchId, first: 100, after: $after) { pageInfo { ...More } nodes { ...KeptEquipment address @include(if: $isAdmin) } }
  }
`);
const Create = graphql(`
  mutation DeskEquipmentCreate($input: EquipmentCreateInput!) { equipmentCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskEquipmentUpdate($input: EquipmentUpdateInput!) { equipmentUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskEquipmentDelete($input: EquipmentDeleteInput!) { equipmentDelete(input: $input) { errors { ...Refusal } } }
`);
const PrinterAddressSet = graphql(`
  mutation DeskPrinterAddressSet($input: PrinterAddressSetInput!) { printerAddressSet(input: $input) { errors { ...Refusal } } }
`);

/** What was typed for another kind of thing is left out. */
function inputOf(values: EquipmentCreateInput): EquipmentCreateInput {
  const isPrinter = values.kind === "PRINTER";
  const isColor = isPrinter && Boolean(values.isColor);
  return {
    ...values,
    model: orNull(values.model),
    serialNumber: orNull(values.serialNumber),
    operatingSystem: values.kind === "COMPUTER" ? orNull(values.operatingSystem) : null,
    printerKind: isPrinter ? values.printerKind : null,
    isColor,
    isTwoSided: isPrinter && values.printerKind !== "THREE_D" && Boolean(values.isTwoSided),
    price: (isPrinter && values.price) || "0",
    colorPrice: isColor ? values.colorPrice : null,
  };
}

export default function Equipment(): ReactNode {
  const [branchId, isAdmin] = [useAddress().params.get("branch"), useRole("ADMIN")];
  const rows = useAll(List, { branchId, isAdmin }, (data) => data.equipmentList);
  const [branches, vendors] = [useBranchOptions(), useVendors()];
  return (
    <Page title="Equipment" actions={<BranchFilter />}>
      <Manage
        title="Computers, printers and other machines"
        noun="equipment"
        rows={rows}
        nameOf={({ name }) => name}
        columns={[
          [
            "Name",
            ({ name, model, serialNumber }) => (
              <>
                <bdi>{name}</bdi>
                <Detail parts={[model, serialNumber]} />
              </>
            ),
          ],
          ["Kind", (row) => <Kind equipment={row} />],
          ["Branch", ({ branch }) => branch?.name],
          [
            "Booking",
            ({ resource }) => resource && <Link href={`/staff/resources?edit-resource=${resource.id}`}>Its rules</Link>,
          ],
        ]}
        valuesOf={(row): EquipmentCreateInput => ({
          name: row?.name ?? "",
          kind: row?.kind ?? "COMPUTER",
          branchId: row?.branch?.id ?? branchId ?? only(branches),
          vendorId: row?.vendor?.id,
          model: row?.model,
          serialNumber: row?.serialNumber,
          operatingSystem: row?.operatingSystem,
          printerKind: row?.printerKind,
          isColor: row?.isColor,
          isTwoSided: row?.isTwoSided,
          takesJobs: row?.printerKind ? row.takesJobs : true,
          price: row?.price,
          colorPrice: row?.colorPrice,
        })}
        create={(values) => mutate(Create, { input: inputOf(values) })}
        update={(equipmentId, values) => mutate(Update, { input: { equipmentId, ...inputOf(values) } })}
        remove={(equipmentId) => mutate(Delete, { input: { equipmentId } })}
        warning="Its coming bookings and open print jobs are cancelled, and their patrons are told."
        buttons={({ id, name, printerKind, address }) =>
          isAdmin &&
          printerKind &&
          printerKind !== "THREE_D" && (
            <Ask
              opener="Address"
              title={`Where the jobs of ${name} are sent`}
              label="Save"
              initial={{ address }}
              submit={({ address }) =>
                mutate(PrinterAddressSet, { input: { printerId: id, address: orNull(address) } })
              }
              done="Saved."
            >
              <Text
                name="address"
                label="Address"
                hint="Such as ipp://printer.example.org/ipp/print. With none, staff print its jobs by hand."
              />
            </Ask>
          )
        }
      >
        {(_, { kind, printerKind, isColor }) => (
          <>
            <MachineFields kind={kind} />
            <Row>
              <Select name="branchId" label="Branch" options={branches} required />
              <Select name="vendorId" label="Vendor" blank="None" options={vendors} />
            </Row>
            {kind === "PRINTER" && (
              <>
                <Row>
                  <Check name="takesJobs" label="It takes jobs" />
                  <Check name="isColor" label="It prints in color" />
                  {printerKind !== "THREE_D" && <Check name="isTwoSided" label="It prints on both sides" />}
                </Row>
                <Row>
                  <Amount name="price" label={printerKind === "THREE_D" ? "Price of an object" : "Price of a page"} />
                  {isColor && <Amount name="colorPrice" label="Price in color" hint="If it is another." />}
                </Row>
              </>
            )}
          </>
        )}
      </Manage>
    </Page>
  );
}

function Kind({ equipment }: { equipment: KeptEquipmentFragment }): ReactNode {
  const { kind, printerKind, operatingSystem, price, isColor, isWorkedByStaff, takesJobs } = equipment;
  const money = useMoney();
  const terms = [
    `${money(price)} ${printerKind === "THREE_D" ? "each" : "a page"}`,
    isColor && "color",
    isWorkedByStaff && "worked by staff",
  ];
  return (
    <>
      {printerKind ? `${PRINTER_KINDS[printerKind]} printer` : inWords(kind)}
      <Detail parts={printerKind ? terms : [operatingSystem]} />
      {printerKind && !takesJobs && <Status is={["Takes no jobs", "warn"]} />}
    </>
  );
}
