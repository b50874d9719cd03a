//! Tests the change feed.

use super::*;

fn after(server: &Server, cursor: &Value) -> Value {
    let query = "query($after: String) { feed(first: 100, after: $after) {
        totalCount pageInfo { endCursor hasNextPage } edges { cursor } nodes { nodeId kind event node { id } } } }";
    server.ask_with(query, json!({ "after": cursor }))["feed"].take()
}

on_both_databases! {
    fn a_frontend_follows_every_change_from_its_cursor(library) {
        let served = Served::new(library, &three_books(), &[]);
        let (server, edition) = (&served.server, served.id("2", "id"));
        let all = after(server, &Value::Null);
        assert_eq!(at(&all, "nodes.kind").iter().filter(|kind| *kind == "edition").count(), 3);
        assert_eq!(at(&after(server, &all["edges"][1]["cursor"]), "nodes.nodeId"), at(&all, "nodes.nodeId")[2..]);
        let end = server.ask("{ feedCursor }")["feedCursor"].take();
        assert_eq!((&all["pageInfo"]["endCursor"], &after(server, &end)["totalCount"]), (&end, &json!(0)));

        served.change("instanceUpdate", json!({ "id": edition, "extent": "9 pages" }));
        served.change("instanceDelete", json!({ "id": edition }));
        let news = after(server, &end);
        let own = news["nodes"].as_array().unwrap().iter().filter(|entry| entry["nodeId"] == *edition);
        assert_eq!(own.map(|it| format!("{} {}", it["event"], it["node"])).collect::<Vec<_>>(), ["\"UPDATED\" null", "\"RETIRED\" null"]);

        let other = Served::new(Library::new(), &three_books(), &[]);
        for cursor in [end, json!("nonsense")] {
            let refusal = other.server.refusal(&format!("{{ feed(after: {cursor}) {{ totalCount }} }}"));
            assert!(refusal.contains("not a cursor of this catalog"), "{refusal}");
        }
    }
}
