"""Prints, for each rule of some DCTAP interchange profiles, how many nodes of a graph it bears on and how many keep it.

The profiles choose their nodes by classes that Stemma leaves to be derived, so those are derived here.
"""

import csv
import json
import pathlib
import sys

from rdflib import RDF, RDFS, Graph, Literal, Namespace, URIRef

BF = Namespace("http://id.loc.gov/ontologies/bibframe/")
PREFIXES = {"bf": BF, "bflc": Namespace("http://id.loc.gov/ontologies/bflc/"), "rdfs": RDFS}
FORMAT = URIRef("urn:stemma:term:format")
CARRIERS = {"nc": BF.Print, "cr": BF.Electronic}


def iri(name):
    prefix, local = name.strip().split(":")
    return PREFIXES[prefix][local]


def keeps(node, rule):
    values = list(graph.objects(node, iri(rule["propertyID"])))
    fits = all(isinstance(value, Literal) == ("literal" in rule["valueNodeType"]) for value in values)
    return bool(values) and fits and (len(values) == 1 or rule["repeatable"].strip().lower() != "false")


graph = Graph().parse(sys.argv[1])
nodes = {}
for instance, work in graph.subject_objects(BF.instanceOf):
    if (work, RDF.type, BF.Text) in graph:
        kind = "Serial" if (instance, FORMAT, Literal("journal")) in graph else "Monograph"
        nodes.setdefault((kind, BF.Text), set()).add(work)
        for carrier in graph.objects(instance, BF.carrier):
            nodes.setdefault((kind, CARRIERS.get(carrier.split("/")[-1])), set()).add(instance)

figures = {}
for path in sorted(pathlib.Path(sys.argv[2]).glob("*/*_[WI]*.tsv")):
    rules = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter="\t"))
    chosen = nodes.get((path.stem.split("_")[0], iri(rules[0]["target"].split(";")[0])), set())
    for rule in rules:
        if rule["shapeID"] == rules[0]["shapeID"]:
            name = f"{path.stem} {rule['severity'].strip()} {rule['propertyID'].strip()}"
            figures[name] = [sum(keeps(node, rule) for node in chosen), len(chosen)]
print(json.dumps(figures))
