"""Prints the triples at a path or an address as rdflib reads them, in order."""

import json
import sys

import rdflib

graph = rdflib.Graph().parse(sys.argv[1], format=sys.argv[2])
print(json.dumps(sorted(" ".join(term.n3() for term in triple) for triple in graph)))
