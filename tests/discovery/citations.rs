//! Tests finding works by how they cite and are cited.

use super::{Catalog, counted};
use crate::support::{Library, at, book};

/// Serves a catalog in which A and B cite X and Y, C cites X and Z, X cites W, and W cites A.
fn catalog() -> Catalog {
    let library = Library::new();
    library.load(&["A", "B", "C", "W", "X", "Y", "Z"].map(|name| book(name, &format!("Writer{name}, Ann"), name)));
    library.import("citing,cited\nA,X\nA,Y\nB,X\nB,Y\nC,X\nC,Z\nX,W\nW,A\n");
    Catalog { server: library.serve(), library }
}

#[test]
fn a_search_filters_and_sorts_by_citation() {
    let catalog = catalog();
    let id = |number| catalog.work(number, "id")["id"].take();
    assert_eq!(catalog.select(&format!("filter: {{ citesIds: [{}, {}] }}", id("Z"), id("W"))), ["C", "X"]);
    assert_eq!(catalog.select(&format!("filter: {{ citedByIds: [{}] }}", id("C"))), ["X", "Z"]);
    assert_eq!(catalog.pages("search", "sort: MOST_CITED", "work { title }", "work.title")[..2], ["X", "Y"]);
}

#[test]
fn works_are_related_by_being_cited_together_and_by_their_sources() {
    let catalog = catalog();
    let related = |number, field: &str| {
        counted(
            &catalog.work(number, &format!("{field} {{ nodes {{ work {{ title }} count }} }}"))[field]["nodes"],
            "work.title",
        )
    };
    assert_eq!(related("X", "citedWith"), ["Y 2", "Z 1"]);
    assert_eq!(related("A", "sharingSources"), ["B 2", "C 1"]);
}

#[test]
fn a_neighborhood_has_each_work_once_and_only_the_edges_between_its_nodes() {
    let catalog = catalog();
    let drawn = |arguments: &str| {
        let fields = "nodes { depth work { id title } } edges { citingId citedId } isTruncated";
        let around =
            catalog.work("A", &format!("citationNeighborhood({arguments}) {{ {fields} }}"))["citationNeighborhood"]
                .take();
        let [ids, titles, depths] = ["work.id", "work.title", "depth"].map(|path| at(&around["nodes"], path));
        let title = |id: &String| &titles[ids.iter().position(|it| it == id).unwrap()];
        let ends = at(&around, "edges.citingId").into_iter().zip(at(&around, "edges.citedId"));
        let mut edges: Vec<_> = ends.map(|(citing, cited)| format!("{}{}", title(&citing), title(&cited))).collect();
        let mut nodes: Vec<_> = depths.iter().zip(&titles).map(|(depth, title)| format!("{depth}{title}")).collect();
        nodes.sort();
        edges.sort();
        format!("{} / {} / {}", nodes.join(" "), edges.join(" "), around["isTruncated"])
    };
    assert_eq!(drawn("depth: 0"), "0A /  / false");
    assert_eq!(drawn("depth: 1"), "0A 1W 1X 1Y / AX AY WA XW / false");
    assert_eq!(drawn("depth: 2000000000, direction: CITES"), "0A 1X 1Y 2W / AX AY WA XW / false");
    assert_eq!(drawn("depth: 2, maxNodes: 5"), "0A 1W 1X 1Y 2B / AX AY BX BY WA XW / true");
    let too_many = "{ works { nodes { citationNeighborhood(maxNodes: 501) { isTruncated } } } }";
    assert!(catalog.refusal(too_many).contains("500"));
}
