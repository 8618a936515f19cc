"""Find the communities among the characters of Les Misérables, and draw them."""

import textwrap

import networkx as nx

from nx_tightcomm import drawing

G = nx.les_miserables_graph()
result = nx.community.tight_community_detection(G, seed=0)

groups = {f"community {i}": members for i, members in enumerate(result.communities)}
for name, members in (groups | {"background": result.background}).items():
    line = f"{name} ({len(members)}): {', '.join(sorted(members))}"
    print(textwrap.fill(line, 88, subsequent_indent="    "))

drawing.draw_communities(G, result).figure.savefig("demo.png", dpi=100)
print("Wrote demo.png")
