"""Sends one OAI-PMH verb with Sickle, follows its resumption tokens, and prints what Sickle makes of the answer."""

import json
import sys

from sickle import Sickle, oaiexceptions


def plain(item):
    if hasattr(item, "header"):
        return plain(item.header) | {"metadata": getattr(item, "metadata", None)}
    return {name: value for name, value in vars(item).items() if isinstance(value, str | bool | list)}


address, method, verb, *pairs = sys.argv[1:]
try:
    answer = getattr(Sickle(address, http_method=method), verb)(**dict(pair.split("=", 1) for pair in pairs))
    print(json.dumps([plain(item) for item in answer] if verb.startswith("List") else plain(answer)))
except (oaiexceptions.NoRecordsMatch, oaiexceptions.IdDoesNotExist) as refusal:
    print(json.dumps(type(refusal).__name__))
