"""The balanced order of one block. docs/order.md states its rules.

Each stimulus is given the condition that is to precede it, and a time in the block; both rotate
with the participant's place. A stimulus is then an edge from that condition to its own, every
condition has as many edges in as out, and an Euler trail through them is an order.
"""

import heapq
import random
from collections import Counter, defaultdict
from dataclasses import dataclass

from experiments.design.repairing import Pair, repair

# Over this many places a stimulus visits as many parts of the block, in strides that spread any
# smaller panel too.
PARTS, STRIDE = 10, 3


@dataclass(eq=False)
class _Edge:
    source: str
    condition: str
    time: float
    after: str = ""


def balanced(
    stimuli: list[Pair],
    repeats: int,
    panel_seed: str,
    place: int,
    rng: random.Random,
    previous: str = "",
) -> list[Pair]:
    """`panel_seed` is shared by the panel, `rng` is the participant's own, and `previous` is the
    source shown just before."""
    if not stimuli:
        return []
    by_condition = _timed(stimuli, repeats, panel_seed, place, rng)
    edges = _with_predecessors(by_condition, panel_seed, place)
    _connect(edges, rng)
    order = [(edge.source, edge.condition) for edge in _trail(edges, previous)]
    return repair(order, previous, rng)


def _timed(
    stimuli: list[Pair], repeats: int, panel_seed: str, place: int, rng: random.Random
) -> dict[str, list[list[_Edge]]]:
    """Each condition's stimuli, and each stimulus's views a whole round apart."""
    shared = random.Random(f"{panel_seed}:time:{place // PARTS}")
    sources = defaultdict(list)
    for source, condition in stimuli:
        sources[condition].append(source)
    timed: dict[str, list[list[_Edge]]] = {}
    for condition, names in sources.items():
        ranks = shared.sample(range(len(names)), len(names))
        offset = shared.random()
        timed[condition] = []
        for source, rank in zip(names, ranks, strict=True):
            phase = ((rank + offset) / len(names) + place * STRIDE / PARTS) % 1
            times = (view + phase + rng.uniform(-0.05, 0.05) for view in range(repeats))
            timed[condition].append([_Edge(source, condition, time) for time in times])
    return timed


def _with_predecessors(
    by_condition: dict[str, list[list[_Edge]]], panel_seed: str, place: int
) -> list[_Edge]:
    """Deal the conditions out in turn as predecessors, starting one further on for each place."""
    cycle, turn = divmod(place, len(by_condition))
    shared = random.Random(f"{panel_seed}:predecessor:{cycle}")
    edges, deck = [], []
    for index, condition in enumerate(shared.sample(list(by_condition), len(by_condition))):
        stimuli = by_condition[condition]
        own = [edge for views in shared.sample(stimuli, len(stimuli)) for edge in views]
        edges += own
        deck += [((n + 0.5) / len(own), index, condition) for n in range(len(own))]
    deck.sort()
    for index, edge in enumerate(edges):
        edge.after = deck[(index + turn) % len(deck)][2]
    return edges


def _connect(edges: list[_Edge], rng: random.Random) -> None:
    """Join separate circuits, by trading the predecessors of one edge in each."""
    leaving = defaultdict(list)
    for edge in edges:
        leaving[edge.after].append(edge.condition)
    reached: set[str] = set()
    last = None
    for edge in rng.sample(edges, len(edges)):
        if edge.condition in reached:
            continue
        waiting = [edge.condition]
        while waiting:
            if (condition := waiting.pop()) not in reached:
                reached.add(condition)
                waiting += leaving[condition]
        if last:
            last.after, edge.after = edge.after, last.after
        last = edge


def _trail(edges: list[_Edge], previous: str) -> list[_Edge]:
    """Take the earliest edge of another source at each step, and each condition's exit last."""
    counts = Counter((edge.after, edge.condition) for edge in edges)
    most = max(counts.values())
    # The first trial has no predecessor, so it comes from a pair that can spare one.
    first = min(
        edges, key=lambda e: (counts[e.after, e.condition] < most, e.source == previous, e.time)
    )
    exits = _last_exits(edges, first.after)
    leaving = defaultdict(list)
    for edge in sorted(edges, key=lambda edge: edge.time):
        if edge is not first and edge is not exits.get(edge.after):
            leaving[edge.after].append(edge)
    trail = [first]
    while len(trail) < len(edges):
        here = trail[-1]
        if options := leaving[here.condition]:
            others = (n for n, edge in enumerate(options) if edge.source != here.source)
            trail.append(options.pop(next(others, 0)))
        else:
            trail.append(exits[here.condition])
    return trail


def _last_exits(edges: list[_Edge], end: str) -> dict[str, _Edge]:
    """A tree of late edges that leads to `end`. A walk that saves them for last is never stuck."""
    entering = defaultdict(list)
    for index, edge in enumerate(edges):
        entering[edge.condition].append((-edge.time, index))
    exits: dict[str, _Edge] = {}
    waiting = sorted(entering[end])
    while waiting:
        edge = edges[heapq.heappop(waiting)[1]]
        if edge.after != end and edge.after not in exits:
            exits[edge.after] = edge
            for entry in entering[edge.after]:
                heapq.heappush(waiting, entry)
    return exits
