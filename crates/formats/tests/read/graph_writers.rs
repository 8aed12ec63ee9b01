//! What networkx, igraph, Gephi, yEd and other tools write.

use cachewave_formats::topology::{self, Format, Topology};
use cachewave_formats::{InputError, detect};

use crate::support::*;

fn read(text: &str) -> Result<Topology, InputError> {
    topology::read(file(text).path(), None)
}

/// Each link as `a-b`, with its cost, its delay in ms and its rate if it has them.
fn links(topology: &Topology) -> Vec<String> {
    let name =
        |node: u32| topology.nodes[node as usize].label.as_ref().unwrap_or(&topology.nodes[node as usize].id);
    let describe = |link: &topology::Link| {
        let values = [
            link.cost.map(|cost| format!(" {cost}")),
            link.delay_s.map(|delay| format!(" {}ms", delay * 1e3)),
            link.rate_bps.map(|rate| format!(" {rate}bps")),
        ];
        format!("{}-{}{}", name(link.a), name(link.b), values.into_iter().flatten().collect::<String>())
    };
    topology.links.iter().map(describe).collect()
}

fn links_in(text: &str) -> Vec<String> {
    links(&read(text).unwrap_or_else(|error| panic!("{text}{error}")))
}

#[test]
fn each_sample_gives_its_links() {
    let weighted = ["a-b 2 5ms", "b-c 1", "a-c 9"];
    for (name, expected) in [
        ("triangle.json", &weighted[..]),
        ("triangle.gexf", &weighted),
        ("triangle.net", &["a-b 2", "b-c 1", "a-c 9"]),
        ("triangle.adjlist", &["a-b", "a-c", "b-c"]),
        ("as-rel.txt", &["64496-64497", "64496-64498", "64497-64498"]),
        (
            "chain.ned",
            &["0-1 2ms 1000000000bps", "1-2 2ms 1000000000bps", "2-3 2ms 1000000000bps", "0-3 12.5ms"],
        ),
    ] {
        assert_eq!(links(&topology::read(&sample(name), None).unwrap()), expected, "{name}");
    }
    let serial_2 = file("1|20|0|bgp\n1|30|0|mlp\n");
    assert_eq!(links(&topology::read(serial_2.path(), Some(Format::EdgeList)).unwrap()), ["1-20", "1-30"]);
}

#[test]
fn networkx_writes_every_attribute_of_an_edge() {
    assert_eq!(
        links_in(
            "0 1 {'capacity': 10, 'note': \"a, 'b': c\", 'weight': np.float64(3.0), 'pos': (1, 2)}\n1 2 {}\n"
        ),
        ["0-1 3", "1-2"]
    );
    assert_eq!(links_in("New York,c,{'delay': '5ms', 'weight': None}\n"), ["New York-c 5ms"]);
    assert_eq!(links_in("(0, 0) (1, 0) {}\n"), ["(0, 0)-(1, 0)"]);
    assert_refused(read("New York c {}\n"), 1, "two nodes");
}

#[test]
fn a_comma_and_a_blank_separate_numbers_too() {
    for text in ["0, 1\n1, 2\n", "source, target\n0, 1\n1, 2\n"] {
        assert_eq!(links_in(text), ["0-1", "1-2"]);
    }
}

#[test]
fn igraph_gephi_and_yed_have_names_of_their_own() {
    let gml = |top: &str, edge: &str| {
        format!(
            "{top} graph [ node [ id 0 label \"K&ouml;ln & Co\" ] node [ id 1 name \"b\" ] edge [ source 0 target 1 {edge} ] ]"
        )
    };
    assert_eq!(links_in(&gml("", "delayms 40 ratebps 1000")), ["Köln & Co-b 40ms 1000bps"]);
    assert_eq!(links_in(&gml("Creator \"Gephi\"", "value 10.0")), ["Köln & Co-b 10"]);
    assert_eq!(links_in(&gml("Creator Gephi", "value 10.0")), ["Köln & Co-b 10"]);
    let other = read(&gml("", "value 10.0")).unwrap();
    assert_eq!(other.links[0].cost, None);
    assert_noted(&other.notes, "to route by it: 1");

    let yed = read(r#"<graphml xmlns:y="y"><key for="node" id="d6" yfiles.type="nodegraphics"/><graph edgedefault="directed">
        <node id="n0"><data key="d6"><y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>the
        server<y:LabelModel><y:Smart/></y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>
        <node id="n1"><data key="d6"><y:ShapeNode><y:NodeLabel/></y:ShapeNode></data></node>
        <edge source="n0" target="n1"/></graph></graphml>"#).unwrap();
    assert_eq!((links(&yed), yed.nodes[0].position), (vec!["the server-n1".to_owned()], Some((1.0, 2.0))));
}

#[test]
fn node_link_json_names_ends_by_id_or_by_place() {
    assert_eq!(
        links_in(
            r#"{"nodes": [{"id": 5}, {"id": 0}], "links": [{"source": 0, "target": 5}, {"source": 5, "target": 0}]}"#
        ),
        ["0-5"]
    );
    assert_eq!(
        links_in(r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#),
        ["b-a"]
    );
    assert_eq!(
        links_in(
            r#"{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "edges": [{"source": [0, 0], "target": [0, 1]}]}"#
        ),
        ["(0, 0)-(0, 1)"]
    );
    assert_refused(
        read(r#"{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}"#),
        None,
        "link 1: found `b`",
    );
    assert_refused(read("{\"nodes\": [\n{\"id\": 1}"), 2, "cut short");
    let deep = format!("{{\"links\": [], \"nodes\": {}{}}}", "[".repeat(500), "]".repeat(500));
    assert!(read(&deep).unwrap_err().message.contains("limit of 127 levels"));
}

#[test]
fn ned_loops_and_conditions_are_worked_out_within_a_limit() {
    let network = |connections: &str| {
        format!("network n extends base_network {{\nparameters: n = 4;\nconnections:\n{connections}\n}}\n")
    };
    let tree =
        "for i = 0..n-1, for j = 0..n-1 { node[i].face++ <--> node[j].face++ if j > 0 && i == (j-1)/2; }
        client[0].port <--> node[0].face[0];";
    assert_eq!(links_in(&network(tree)), ["0-1", "0-2", "1-3"]);
    assert_refused(
        read(&network("for i = 0..999999999999 { node[i].face++ <--> node[i+1].face++; }")),
        4,
        "limit",
    );
    assert_refused(read(&network("for i = 0..m { node[i].face++ <--> node[0].face++; }")), 4, "`m`");
    assert_refused(read(&network("a.out <--> b.in;")), None, "ccnSim");
    assert_refused(read("*Vertices 99999999999\n"), 1, "limit");
}

#[test]
fn ndnsim_takes_a_comment_of_several_words_and_mini_ndn_any_letter_case() {
    let cities = read("router\np New York 3 1\nu NA 1 1\nlink\nu p 1Gbps 1 1ms 100\n").unwrap();
    assert_eq!(cities.nodes[0].position, Some((1.0, 3.0)));
    let mini = read("[switches]\ns1: _\n[nodes]\nA: _\n[links]\na:S1 delay=10ms\n").unwrap();
    assert_eq!(links(&mini), ["A-s1 10ms"]);
    assert_eq!([mini.nodes[0].is_switch, mini.nodes[1].is_switch], [false, true]);
}

#[test]
fn what_is_no_edge_list_is_refused_by_its_name() {
    for (text, name) in [
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix"),
        (",a,b,c\na,0,2.5,0\nb,2.5,0,1\nc,0,1,0\n", "adjacency matrix"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 1\n", "Matrix Market"),
        ("graph G {\n a -- b;\n}\n", "Graphviz"),
        ("[stations]\nsta1: range=10\n[links]\nsta1:ap1 delay=10ms\n", "stations"),
        ("#x\n# GMT Sun Mar  3\n# \na 1\nb {}\nb 0\n", "multiline adjacency list"),
        ("{\"elements\": {\"nodes\": []}}", "Cytoscape"),
        ("1::A Film (1995)::Comedy|Drama\n2::Another (1996)::Drama|War\n", "list of films"),
        ("<?xml version=\"1.0\"?>\n<kml></kml>\n", "KML"),
        (
            "It was a dark and stormy night, and the rain fell in torrents\nexcept at times when it was checked, by a violent gust of wind\n",
            "lines of text",
        ),
    ] {
        let refusal = read(text).unwrap_err();
        assert!(refusal.message.contains(name), "{refusal}");
    }
    assert_refused(topology::read(&sample("access.log"), None), 1, "\"web-log\"");
    assert_refused(detect(file("7 8 0 0\n20 2 0 1\n7 8 0 2\n90 1 0 3\n").path()), 1, "ARC");
    assert_eq!(
        topology::read(file("0 1 1\n1 0 0\n1 0 0\n").path(), Some(Format::EdgeList)).unwrap().links.len(),
        1
    );
    assert_noted(&read("1 2\n3 4\n5 6\n").unwrap().notes, "says that it is an edge list");
    assert_noted(&read("1 2 1400000007\n2 3 1400000019\n").unwrap().notes, "decides");
}

#[test]
fn pajek_keeps_what_is_in_quotes_and_reads_a_links_attributes() {
    let text = "*Vertices 3\n1 \"Router #1\" # the first\n2 \"19&#34; rack\"\n3 c\n*Edges\n1 2 1 l \"link #1\"\n2 3 l \"link #2\" delay 5ms\n";
    assert_eq!(links_in(text), ["Router #1-19\" rack 1", "19\" rack-c 5ms"]);
    assert_refused(read("*Vertices 3\n*Edges\n1 2 l \"a\n2 3 l b\"\n"), 3, "not closed on its line");
}

#[test]
fn node_link_json_may_have_long_attributes_before_its_nodes() {
    let demands = "1,\n".repeat(2000);
    let text = format!(
        "{{\n\"directed\": false, \"multigraph\": false, \"graph\": {{\"demands\": [{demands} 1]}},
        \"nodes\": [{{\"id\": \"a\"}}, {{\"id\": \"b\"}}], \"edges\": [{{\"source\": \"a\", \"target\": \"b\"}}]}}"
    );
    assert_eq!(links_in(&text), ["a-b"]);
}

#[test]
fn a_weighted_star_is_not_silently_taken_for_contacts() {
    let (_, others) = cachewave_formats::readings(file("0 1 10\n0 2 20\n").path()).unwrap();
    assert!(others.iter().any(|other| other.name() == "edge-list"), "{others:?}");
}
