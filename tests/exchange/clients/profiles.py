"""Validates a graph under the DCTAP interchange profiles in a folder, with dctap2shacl and pySHACL.

Prints the violations, and how many nodes the profiles chose, since a graph of which they choose none passes too.
"""

import json
import pathlib
import sys

import pyshacl
from dctap2shacl import DCTap2SHACLTransformer
from rdflib import RDF, Graph, Namespace
from rdflib.namespace import SH

BF = Namespace("http://id.loc.gov/ontologies/bibframe/")

transformer = DCTap2SHACLTransformer()
for path in sorted(pathlib.Path(sys.argv[2]).glob("*/*.tsv")):
    if "Prefixes" not in path.name:
        transformer.run(path)
shapes = transformer.graph
# A warning names what a description should have where it applies, such as a series. Within a shape that a required
# property leads to, it would count as that property's violation.
for rule in list(shapes.subjects(SH.severity, SH.Warning)):
    shapes.remove((None, SH.property, rule))

graph = Graph().parse(sys.argv[1])
_, report, _ = pyshacl.validate(graph, shacl_graph=shapes)
results = report.objects(None, SH.result)
violations = sorted(f"{report.value(it, SH.focusNode)} {report.value(it, SH.resultPath)}" for it in results)
classes = ["Monograph", "Serial", "Print", "Electronic", "AdminMetadata"]
chosen = {name: len(set(graph.subjects(RDF.type, BF[name]))) for name in classes}
print(json.dumps({"violations": violations, "chosen": chosen}))
