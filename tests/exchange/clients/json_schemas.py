"""Prints what is wrong with some documents under the JSON Schemas in a folder.

The first argument is the folder. The second is a JSON list of pairs: the name of a schema, and a document.
"""

import json
import pathlib
import sys

from jsonschema import Draft7Validator
from referencing import Registry
from referencing.jsonschema import DRAFT7

schemas = {path.stem: json.loads(path.read_text()) for path in pathlib.Path(sys.argv[1]).glob("*.json")}
# With a registry, no schema is fetched.
registry = Registry().with_resources((it["$id"], DRAFT7.create_resource(it)) for it in schemas.values())
errors = [
    f"{name} {error.json_path}: {error.message}"
    for name, document in json.loads(sys.argv[2])
    for error in Draft7Validator(schemas[name], registry=registry).iter_errors(document)
]
print(json.dumps(errors))
