"""Prints the paths that pySHACL finds at fault in a graph, under some shapes."""

import json
import sys

import pyshacl
from rdflib.namespace import SH

_, report, _ = pyshacl.validate(sys.argv[1], shacl_graph=sys.argv[2], meta_shacl=True)
results = report.objects(None, SH.result)
print(json.dumps(sorted(f"{report.value(it, SH.focusNode)} {report.value(it, SH.resultPath)}" for it in results)))
