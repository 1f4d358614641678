"""Reachability in small directed graphs, given as a mapping from each node to its successors.

Importing NetworkX for these two functions would take a tenth of an analysis.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(graph: Mapping[Node, Iterable[Node]], starts: Iterable[Node]) -> set[Node]:
    """The starts and all that can be reached from them."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        new = set(graph.get(waiting.pop(), ())) - found
        found |= new
        waiting.extend(new)
    return found


def components(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The strongly connected components, each and all in the order of the graph's keys."""
    reach = {node: reachable(graph, [node]) for node in graph}
    found: list[list[Node]] = []
    placed: set[Node] = set()
    for node in graph:
        if node not in placed:
            found.append([other for other in graph if other in reach[node] and node in reach[other]])
            placed.update(found[-1])
    return found
