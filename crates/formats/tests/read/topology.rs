//! Topologies.

use cachewave_formats::InputError;
use cachewave_formats::topology::{self, Format, Link, Summary, Topology};

use crate::support::*;

fn read(text: &str) -> Result<Topology, InputError> {
    topology::read(file(text).path(), None)
}

fn links(name: &str) -> Vec<Link> {
    topology::read(&sample(name), None).unwrap().links
}

#[test]
fn graphml_and_gml_give_rates_and_delays_from_distance() {
    let [graphml, gml] =
        ["backbone.graphml", "backbone.gml"].map(|name| topology::read(&sample(name), None).unwrap());
    assert_eq!((&graphml.nodes, &graphml.links), (&gml.nodes, &gml.links));
    assert!(graphml.geographic);
    assert_eq!(graphml.nodes[6].label.as_deref(), Some("Zürich"));
    assert_eq!(graphml.nodes[0].position, Some((-9.14, 38.72)));
    // Paris is 344 km from London.
    let link = graphml.links.iter().find(|link| (link.a, link.b) == (2, 3)).unwrap();
    assert_near(link.delay_s.unwrap(), 344e3 / 2e8, 1e-5);
    assert_eq!((link.rate_bps, link.unrated), (Some(1e10), 0));
}

#[test]
fn parallel_links_add_up_but_two_directions_do_not() {
    let graph = |directed| {
        let text = format!(
            "graph [ directed {directed} node [ id 1 ] node [ id 2 ] node [ id 3 label \"A &amp; B\" ]
             edge [ source 1 target 2 LinkSpeedRaw 5 delay \"3ms\" ] edge [ source 2 target 1 LinkSpeedRaw 5 delay \"2ms\" ]
             edge [ source 1 target 2 ] edge [ source 3 target 3 ] ]"
        );
        read(&text).unwrap()
    };
    let merged = |rate, delay| {
        [Link { a: 0, b: 1, rate_bps: Some(rate), delay_s: Some(delay), unrated: 1, ..Link::default() }]
    };
    assert_eq!(graph(0).links, merged(10.0, 0.002));
    assert_eq!(graph(1).links, merged(5.0, 0.003));
    assert_eq!(
        graph(0).summary(),
        Summary { nodes: 3, linked_pairs: 1, components: 2, largest_component: 2 }
    );
    assert_eq!(graph(0).nodes[2].label.as_deref(), Some("A & B"));
    assert_noted(&graph(0).notes, "self-loops ignored: 1");
    assert_noted(&graph(1).notes, "values of the first: 1");
}

#[test]
fn graphml_has_defaults_entities_and_edges_before_nodes() {
    let topology = read(
        r#"<graphml><key id="r" for="edge" attr.name="LinkSpeedRaw"><default>7</default></key>
        <key id="l" for="node" attr.name="label"/><graph><edge source="a" target="b"/>
        <node id="a"><data key="l">AT&amp;T &#233;</data></node><node id="b"/></graph></graphml>"#,
    )
    .unwrap();
    assert_eq!(topology.nodes[0].label.as_deref(), Some("AT&T é"));
    assert_eq!((topology.links[0].rate_bps, topology.links[0].delay_s), (Some(7.0), None));
}

#[test]
fn markup_may_be_one_long_line() {
    let nodes = |node: fn(u32) -> String| (0..80_000).map(node).collect::<String>();
    let graphml = format!("<graphml><graph>{}</graph></graphml>", nodes(|i| format!("<node id='{i}'/>")));
    let gml = format!("graph [{}]", nodes(|i| format!(" node [ id {i} ]")));
    assert_eq!([graphml, gml].map(|text| read(&text).unwrap().nodes.len()), [80_000; 2]);
}

#[test]
fn ndnsim_repeats_the_last_delay_and_queue() {
    let topology = read(
        "router\na NA 1 2\nb\nc\nd # spare\nlink\na b 1MBps 3 10ms 20 ns3::RateErrorModel,ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=0.25\n\
         b a 1MBps 3 99ms 99\nb c 9600 1\nc d 2Kib/s 1 0.5 ns3::DropTailQueue,MaxBytes=3000\na d 1Gbps 1 7us ns3::RedQueue,MeanPktSize=100\n",
    )
    .unwrap();
    let values: Vec<_> = topology
        .links
        .iter()
        .map(|l| (l.rate_bps.unwrap(), l.delay_s.unwrap(), l.queue_packets, l.queue_bytes, l.loss))
        .collect();
    let expected = [
        (8e6, 0.01, Some(20), None, Some(0.25)),
        (9600.0, 0.01, Some(20), None, None),
        (2048.0, 0.5, None, Some(3000), None),
        (1e9, 7e-6, None, None, None),
    ];
    assert_eq!(values, expected);
    assert_eq!((topology.links[0].cost, topology.nodes[0].position), (Some(3.0), Some((2.0, 1.0))));
}

#[test]
fn each_format_has_its_own_units() {
    let campus = links("campus.conf");
    assert_eq!(
        (campus[3].delay_s, campus[3].rate_bps, campus[3].queue_packets),
        (Some(0.004), Some(1e8), Some(50))
    );
    assert_eq!(campus[4].loss, Some(0.005));
    let brite = &links("waxman.brite")[0];
    assert_eq!(brite.rate_bps, Some(1e7));
    assert_near(brite.delay_s.unwrap(), 500e3 / 299_792_458.0, 1e-7);
    let (latency, weight) = (&links("latencies.intra")[1], &links("weights.intra")[1]);
    assert_eq!((latency.delay_s, latency.cost, latency.unrated), (Some(0.006), None, 1));
    assert_eq!((weight.delay_s, weight.cost), (None, Some(3.5)));
}

#[test]
fn rocketfuel_leaves_out_external_routers() {
    let topology = topology::read(&sample("isp.cch"), None).unwrap();
    assert_eq!(
        topology.summary(),
        Summary { nodes: 6, linked_pairs: 6, components: 1, largest_component: 6 }
    );
    assert_eq!(topology.nodes[0].label.as_deref(), Some("Denver, CO"));
    assert!(topology.links.iter().all(|link| link.unrated == 1));
    let unnamed = file("Denver,+CO1 Dallas,+TX2 6\n");
    assert_refused(topology::read(unnamed.path(), None), 1, "`format` decides");
    assert_eq!(
        topology::read(unnamed.path(), Some(Format::RocketfuelWeights)).unwrap().links[0].cost,
        Some(6.0)
    );
}

#[test]
fn edge_lists_come_in_many_dialects() {
    for text in [
        "a b 1.5\nb c 2\n",
        "a,b,1.5\nb,c,2\n",
        "a b\t1.5\nb c\t2\n",
        "a b {'weight': 1.5}\nb c {'weight': 2}\n",
        "cost,node_b,node_a\n1.5,b,a\n2,c,b\n",
        "a, b, 1.5\nb, c, 2\nc, b, 2\n",
        "Von;Nach;Cost\na;b;1,5\nb;c;2\n",
        "Weight\tSource\tTarget\n1.5\ta\tb\n2\tb\tc\n",
        "# cost from to\n1.5 a b # first\n2 b c\n",
    ] {
        let topology = read(text).unwrap();
        let links: Vec<_> =
            topology.links.iter().map(|link| (link.a, link.b, link.cost, link.unrated)).collect();
        assert_eq!(links, [(0, 1, Some(1.5), 1), (1, 2, Some(2.0), 1)], "{text}");
        assert_eq!(topology.nodes[2].id, "c");
    }
    assert_eq!(["u,v\nx,y\n", "u,v\nv,w\n"].map(|text| read(text).unwrap().links.len()), [1, 2]);
    let link = &read("source,target,Rate (Mbps),delay\nNew York,Boston,10,4ms\n").unwrap().links[0];
    assert_eq!((link.rate_bps, link.delay_s), (Some(1e7), Some(0.004)));
}

#[test]
fn names_that_look_the_same_are_one_and_near_ones_are_noted() {
    let topology = read("Liège,b\nLie\u{300}ge,c\nB,c\n").unwrap();
    assert_eq!(topology.nodes.len(), 4);
    assert_noted(&topology.notes, "1 (such as `b` and `B`)");
}

#[test]
fn faults_are_refused_on_their_line() {
    for (text, line, words) in [
        ("router\nalpha\nbeta\nlink\nalpha betta 1Mbps\n", 5, "did you mean `beta`?"),
        ("router\na\nb\nlink\na b -1Mbps\n", 5, "a rate above 0"),
        ("router\na\nb\nlink\na b 0Mbps\n", 5, "above 0"),
        ("router\na\nb\nlink\na b 1Mbps 1 NaNms\n", 5, "a delay"),
        ("router\na\nb\nlink\na b 1Mbps 1 1ms 5 ns3::RateErrorModel,ErrorRate=0.1\n", 5, "per byte"),
        ("router\na\na\nlink\n", 3, "again"),
        ("[nodes]\na: _\nb: _\n[links]\na:b dealy=1ms\n", 5, "did you mean `delay`?"),
        ("[nodes]\na: _\nb: _\n[links]\na:b loss=101\n", 5, "at most 100%"),
        ("[nodes]\na: _\n[link]\n", 3, "did you mean `[links]`?"),
        ("Topology: ( 2 Nodes, 1 Edges )\nNodes: ( 2 )\n0 1 1\n1 2 2\nEdges: ( 1 )\n", 1, "cut short"),
        ("1 @A (1) -> <2> =a r0\n2 @B (2) -> <1> <3> =b r0\n", 2, "cut short"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", 3, "found `2`"),
        ("graph [\nnode [ id 1 Latitude 151 Longitude -33 ]\n]", 2, "swapped"),
        ("graph [\nnode [ id 1 ]\n", 3, "cut short"),
        ("<graphml><graph>\n<node id='a'/>", 2, "cut short"),
        ("<!DOCTYPE graphml [<!ENTITY e 'x'>]>\n<graphml>&e;</graphml>", 2, "entity"),
        ("a b 1\nb c inf\nc d 1\n", 2, "a cost"),
        ("a b 1\nb c -1\n", 2, "0 or more"),
        ("a b\nb c\nc\n", 3, "expected at least 2"),
        ("3 2\n0 1\n1 2\n", 1, "count the nodes"),
        ("source,target,delay\na,b,5\n", 2, "unit"),
        ("file,nodes,links\nx,1,2\n", 1, "`source` and `target`"),
        ("1.0 CONN a b up\n", 1, "found contacts"),
    ] {
        assert_refused(read(text), line, words);
    }
}
