"""Prints the triples at a path or an address as rdflib reads them, in order."""

import json
import sys

import rdflib

graph = rdflib.Graph().parse(sys.argv[1], format=sys.argv[2])


def written(term):
    """Only the cells of lists are blank, and each is named after its member, so that two readings can be compared."""
    return f"[{graph.value(term, rdflib.RDF.first).n3()}]" if isinstance(term, rdflib.BNode) else term.n3()


print(json.dumps(sorted(" ".join(written(term) for term in triple) for triple in graph)))
