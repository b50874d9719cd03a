"""Counts the fields of some original ISO 2709 files that are not in an export, both as pymarc reads them."""

import collections
import gzip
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
    return field.tag, *((it.code, text(it.value)) for it in field.subfields if text(it.value).strip())


def records(file):
    for record in pymarc.MARCReader(file, force_utf8=True):
        if record and record.get("001"):
            yield record["001"].data.strip(), collections.Counter(said(it) for it in record.fields if len(said(it)) > 1)


export, *originals = sys.argv[1:]
with open(export, "rb") as file:
    exported = dict(records(file))
versions = collections.defaultdict(list)
for path in originals:
    with gzip.open(path) as file:
        for number, fields in records(file):
            versions[number].append(fields)
compared = [number for number in exported if number in versions]
lost = [field for number in compared for field in min((it - exported[number] for it in versions[number]), key=len)]
print(json.dumps({"exported": len(exported), "compared": len(compared), "lost": lost}))
