"""The highest point of a curve between two times, from its values and slopes at both."""

from epiproof.numerics.graph import Node, apply, variables

# The values at the two ends, and the slopes there times the length of the interval.
ENDS = variables("interval", 4)


def _summit(first: Node, last: Node, rising: Node, falling: Node) -> tuple[Node, Node]:
    square = 3 * (last - first) - 2 * rising - falling
    cube = rising + falling - 2 * (last - first)
    share = rising / (apply("sqrt", square * square - 3 * cube * rising) - square)
    return share, first + share * (rising + share * (square + share * cube))


# How far along the interval Hermite's cubic peaks, and how high, where the slope turns from rising to falling.
SUMMIT = _summit(*ENDS)
