"""Runs a query through rdflib's SPARQL store in each way that it can send one, and prints the answers."""

import json
import sys

from rdflib.plugins.stores.sparqlstore import SPARQLStore

address, token, query = sys.argv[1:]
answers = []
for method, result_format in [("GET", "xml"), ("POST", "json"), ("POST_FORM", "xml")]:
    headers = {"Authorization": f"Bearer {token}"}
    result = SPARQLStore(address, method=method, returnFormat=result_format, headers=headers).query(query)
    answers.append(result.askAnswer if result.type == "ASK" else [" ".join(map(str, row)) for row in result])
print(json.dumps(answers))
