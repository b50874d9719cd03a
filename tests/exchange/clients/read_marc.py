"""Prints the fields of each record in a MARC file as pymarc reads them: one JSON list of lines for each record."""

import json
import sys

import pymarc


def line(field):
    if field.is_control_field():
        return f"{field.tag} {field.data}"
    subfields = "".join(f"${subfield.code}{subfield.value}" for subfield in field.subfields)
    return f"{field.tag} {''.join(field.indicators).replace(' ', '#')}{subfields}"


with open(sys.argv[1], "rb") as file:
    records = pymarc.parse_xml_to_array(file, strict=True) if sys.argv[1].endswith("xml") else pymarc.MARCReader(file)
    print(json.dumps([[line(field) for field in record.fields] for record in records]))
