"""Where should a small network cache? A study on a networkx graph, plotted. It needs networkx and matplotlib."""

import matplotlib.pyplot as plt
import networkx as nx

import cachewave as cw

graph = nx.barabasi_albert_graph(60, 1, seed=1)
nx.set_edge_attributes(graph, 2, "delay_ms")
scenario = {
    "run": {"replications": 4, "warmup": 30_000, "requests": 30_000},
    "topology": graph,
    "catalog": {"contents": 2000, "producers": 59},
    "workload": {"consumers": "leaves", "popularity": {"kind": "zipf", "alpha": 0.9}},
}
sweep = {"cache.capacity": [5, 20, 50, 100], "cache.insertion": ["all", "edge", "betweenness"]}
results = cw.run(scenario, sweep=sweep)

figure, (curves, network) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
for policy, rows in results.summary.query("metric == 'hit_ratio'").groupby("cache.insertion"):
    curves.errorbar(rows["cache.capacity"], rows["mean"], rows["ci95"], label=policy, marker="o")
curves.set(xlabel="Cache capacity (contents)", ylabel="Hit ratio")
curves.legend()

# Results name each node as text.
hits = results.nodes.query("point == point.max() and metric == 'hits'").set_index("node")["mean"]
sizes = [10 + 1500 * hits.get(str(node), 0) / hits.sum() for node in graph]
nx.draw(graph, nx.spring_layout(graph, seed=1), network, node_size=sizes, edge_color="grey")
network.set_title("Hits at each node: betweenness, capacity 100")
figure.savefig("graph.png")
print(results.table("hit_ratio", "latency_s"))
