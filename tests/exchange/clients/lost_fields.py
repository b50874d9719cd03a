"""Names the records and fields of some original MARC files that are not in an export, both as pymarc reads them.

A field in an 886 is kept, and so is a number that has moved to 035. pymarc does not decode MARC-8 escapes that stand in
Unicode text, so such a field is compared by its tag and codes alone.
"""

import collections
import gzip
import io
import json
import re
import sys
import unicodedata

import pymarc


def said(field):
    """An import composes letters, resolves references, and takes out control characters and empty subfields."""

    def text(value):
        value = re.sub(r"&#x([0-9A-Fa-f]+);", lambda found: chr(int(found[1], 16)), value)
        return unicodedata.normalize("NFC", re.sub(r"[\x00-\x20\x7f-\x9f\ufeff]", "", value))

    if field.is_control_field():
        return field.tag, text(field.data)
    if any("\x1b" in it.value for it in field.subfields):
        return outline(field)
    return field.tag, *((it.code, text(it.value)) for it in field.subfields if text(it.value).strip())


def outline(field):
    return field.tag, "codes", "".join(it.code for it in field.subfields)


def unwrapped(field):
    if field[:2] != ("886", ("2", "marc21")) or len(field) < 4:
        return field
    tag = field[2][1]
    return (tag, field[3][1]) if tag < "010" else (tag, *field[4:])


def binary_records(data):
    for raw in data.split(b"\x1d")[:-1]:
        is_utf8 = b"\x1b" not in raw and raw.decode(errors="ignore").encode() == raw
        yield next(pymarc.MARCReader(raw.lstrip() + b"\x1d", force_utf8=is_utf8, hide_utf8_warnings=True), None)


def xml_records(data):
    """pymarc gives up on a file at a leader of the wrong length."""
    padded = re.sub(rb"(<(?:\w+:)?leader>)([^<]*)", lambda found: found[1] + found[2].ljust(24)[:24], data)
    return pymarc.parse_xml_to_array(io.BytesIO(padded))


def records(path):
    """Each record with its 001, the same as an 035 would have it, and its fields. One with no 001 is only counted."""
    with (gzip.open if path.endswith(".gz") else open)(path, "rb") as file:
        for record in (xml_records if ".xml" in path[-7:] else binary_records)(file.read()):
            if record is None or not record.get("001") or not record["001"].data.strip():
                passed_over.append(path)
                continue
            number, agency = (record[tag].data.strip() if record.get(tag) else "" for tag in ("001", "003"))
            fields = [said(it) for it in record.fields if len(said(it)) > 1]
            yield record, number, f"({agency}){number}" if agency else number, fields


export, *originals = sys.argv[1:]
passed_over = []
exported = collections.defaultdict(list)
count = 0
for record, number, _, fields in records(export):
    count += 1
    kept = collections.Counter(fields + [unwrapped(it) for it in fields if it[0] == "886"])
    kept.update(outline(it) for it in record.fields if not it.is_control_field())
    for name in {number, *(it.get("a", "") for it in record.get_fields("035"))}:
        exported[name].append(kept)

versions = collections.defaultdict(list)
deleted = set()
for path in originals:
    for record, number, former, fields in records(path):
        if record.leader[5] == "d":
            deleted.add(number)
        elif record.leader[6] not in "quvwxyz":
            versions[number].append((former, collections.Counter(it for it in fields if it[0] not in ("001", "003"))))

missing, lost = [], []
for number in sorted(versions.keys() - deleted):
    losses = [fields - kept for former, fields in versions[number] for kept in exported[number] + exported[former]]
    if losses:
        lost.extend([number, *field] for field in min(losses, key=len))
    else:
        missing.append(number)
compared = len(versions.keys() - deleted) - len(missing)
report = {"exported": count, "compared": compared, "passedOver": len(passed_over), "missing": missing, "lost": lost}
print(json.dumps(report))
