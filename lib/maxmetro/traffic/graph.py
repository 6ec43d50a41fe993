"""The event graph of any line.

A node is one turn's departure from one block. Two arcs cross the block for each such passage:

- forward: a train leaves the block t after it entered;
- back: the next train to use the block may enter s after this one has left.

Where a train must see N > 1 clear blocks there is a third:

- sight: once this train has left, the next to use the block may enter the one N − 1 before it.

The nearer blocks need no arcs, since that train has already seen them clear. So a block beyond a
merge is clear only for the train whose turn it is: the route is locked as far as a train must see.

Tokens count headways on the first block. A dwell that takes a share y of the headway,
t = r + y·h, is an arc of weight r with y fewer tokens.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from maxmetro.algebra.graph import EventGraph, rates_and_offsets
from maxmetro.algebra.parametric import leanest_cycle
from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.model.line import Line
from maxmetro.traffic.cycle import BranchedCycle, Cycle
from maxmetro.traffic.layout import NO_BLOCK, Lags, Layout, layout_of, order_of


class Arcs(NamedTuple):
    """The forward arc into each node, then the back arc out of each, then any sight arcs.

    No time changes them. `sight[node]` has the passages that its sight arc goes back over.
    `crosses[link, arc]` is 1 where the arc takes that link, and −1 where it goes against it.
    """

    sources: Ints
    targets: Ints
    tokens: Floats
    turn: Ints
    block: Ints
    forward: Bools
    crosses: Floats
    sight: Ints

    @property
    def nodes(self) -> int:
        return len(self.sight)

    @property
    def is_sight(self) -> Bools:
        return np.arange(len(self.forward)) >= 2 * self.nodes


class Graph:
    """The graph for one set of lags, and by a change of tokens for any with the same remainders.

    A dwell is dwell_s[turn, j] + dwell_share[turn, j]·h: by default, as the line says.
    """

    def __init__(
        self,
        line: Line,
        lags: Lags,
        dwell_s: Floats | None = None,
        dwell_share: Floats | None = None,
    ) -> None:
        self.line, self.lags, self.layout = line, lags, layout_of(line)
        self.order, self.arcs = (
            order_of(self.layout, lags),
            _arcs(self.layout, lags, line.clear_blocks),
        )
        self.running_s = line.running_after(self.order.previous_turn)
        self.dwell_s = line.stopping_s(dwell_s)[: self.layout.period]
        self.dwell_share = np.zeros(self.dwell_s.shape) if dwell_share is None else dwell_share
        separation_s = line.separation_s[self.arcs.block[self.arcs.forward]]
        self.weights_s = self.by_arc(self.running_s + self.dwell_s)
        self.weights_s[self.arcs.nodes : 2 * self.arcs.nodes] = separation_s
        self.dwell_tokens = self.by_arc(self.dwell_share)

    @property
    def trains(self) -> int:
        return sum(self.lags)

    def by_node(self, values: Floats) -> Floats:
        """[turn, block] as a value for each node."""
        return values.T[self.layout.uses.T]

    def by_arc(self, values: Floats) -> Floats:
        """[turn, block] on the forward arcs, and 0 on the others."""
        on_arcs = np.zeros(len(self.arcs.forward))
        on_arcs[: self.arcs.nodes] = self.by_node(values)
        return on_arcs

    def by_turn(self, values: Floats) -> Floats:
        """A value for each node as [turn, block], with NaN where a turn does not run."""
        table = np.full(self.layout.uses.shape, np.nan)
        table.T[self.layout.uses.T] = values
        return table

    def events(self, lags: Sequence[float] | None = None) -> EventGraph:
        """The arcs, without the passengers' share. On a loop the fleet need not be whole."""
        arcs, lags = self.arcs, self.lags if lags is None else lags
        if self.line.branches:
            more = np.subtract(lags, self.lags) * self.layout.tokens_per_lag
            tokens = arcs.tokens + more @ arcs.crosses
        else:  # only the sum round a cycle matters, so spread the trains over all the blocks
            blocks = self.line.blocks
            tokens = np.where(arcs.forward, lags[0], blocks - lags[0]) / blocks
            tokens[2 * arcs.nodes :] = (blocks - self.line.clear_blocks * lags[0]) / blocks
        return EventGraph(arcs.sources.copy(), arcs.targets.copy(), self.weights_s, tokens)

    def critical_cycle(self, lags: Sequence[float] | None = None) -> Cycle:
        graph, every = self.events(lags), self.arcs
        arcs, weight_s = leanest_cycle(graph._replace(tokens=graph.tokens - self.dwell_tokens))
        steps = arcs if self.line.clear_blocks == 1 else self._block_by_block(arcs)
        path = (
            read_only(every.block[steps]),
            read_only(every.turn[steps]),
            read_only(every.forward[steps]),
        )
        common = self.line, weight_s, *path, float(self.dwell_tokens[arcs].sum())
        looked_over = len(steps) - len(arcs)
        if not self.line.branches:
            return Cycle(*common, looked_over=looked_over)
        slopes = every.crosses[:, arcs].sum(axis=1) * self.layout.tokens_per_lag
        trains = sum(self.lags if lags is None else lags)
        when_empty = float(graph.tokens[arcs].sum() - slopes[-1] * trains)
        return BranchedCycle(*common, slopes, when_empty, looked_over=looked_over)

    def _block_by_block(self, arcs: Ints) -> Ints:
        """The same path, with a back arc for each block that a sight arc goes back over."""
        nodes, sight = self.arcs.nodes, self.arcs.sight
        return np.concatenate(
            [[arc] if arc < 2 * nodes else nodes + sight[arc - 2 * nodes] for arc in arcs.tolist()]
        )

    @cached_property
    def even(self) -> tuple[EventGraph, Floats]:
        """The arcs with no negative tokens, and by node the headways that were moved to get that.

        Those are the departures of a fleet that is spread evenly over the blocks. The line must
        not be in a deadlock.
        """
        graph, (block, turn) = self.events(), np.nonzero(self.layout.uses.T)
        if not self.line.branches:
            return graph, turn + (block + 1) * self.trains / self.line.blocks
        moved = _even_departures(self.layout, self.lags, self.line.clear_blocks)
        tokens = graph.tokens + moved[graph.targets] - moved[graph.sources]
        return graph._replace(tokens=tokens), moved


@lru_cache(maxsize=64)
def _arcs(layout: Layout, lags: Lags, clear_blocks: int) -> Arcs:
    order, period = order_of(layout, lags), layout.period
    block, turn = np.nonzero(layout.uses.T)
    nodes, node = np.arange(len(block)), np.zeros(layout.uses.shape, np.int64)
    node[turn, block] = nodes
    came_as = np.where(block == 0, order.previous_turn[turn], turn)
    came_from = layout.behind[came_as, block]
    entry, entry_tokens = node[came_as, came_from], (block == 0) * period * order.periods[came_as]

    # The passage that follows each, in the same block, and how many periods later it belongs.
    place = order.place[turn, block]
    ranked = np.lexsort((place % period, block))
    is_last = np.append(np.diff(block) > 0, True)
    after = np.empty_like(nodes)
    after[ranked] = ranked[np.where(is_last, block.searchsorted(block), nodes + 1)]
    later = period * ((place - place[after]) // period + 1)

    takes = np.array(
        [(block == to) & ((came_from == j) | (j == NO_BLOCK)) for j, to, *_ in layout.links], float
    )
    families = [
        (entry, nodes, entry_tokens, takes),
        (nodes, entry[after], later - entry_tokens[after], -takes[:, after]),
    ]
    sight = after[:, None]
    if clear_blocks > 1:
        for _ in range(clear_blocks - 1):
            sight = np.column_stack([sight, entry[sight[:, -1]]])
        lost = entry_tokens[sight].sum(axis=1)
        families.append((nodes, entry[sight[:, -1]], later - lost, -takes[:, sight].sum(axis=2)))
    sources, targets, tokens, crosses = map(np.hstack, zip(*families, strict=True))
    columns = Arcs(
        sources,
        targets,
        tokens.astype(np.float64),
        np.tile(turn, len(families)),
        np.tile(block, len(families)),
        np.arange(len(sources)) < len(nodes),
        crosses,
        sight,
    )
    for column in columns:
        column.flags.writeable = False
    return columns


@lru_cache(maxsize=16)
def _even_departures(layout: Layout, lags: Lags, clear_blocks: int) -> Floats:
    """The timetable, in headways, of a line of this shape whose blocks are all alike."""
    arcs = _arcs(layout, lags, clear_blocks)
    graph = EventGraph(arcs.sources, arcs.targets, np.where(arcs.forward, 1, 0.125), arcs.tokens)
    cycle, weight = leanest_cycle(graph)
    # Some tokens are negative. Taking them off the weights leaves the same eigenvector.
    less = graph.weights * graph.tokens[cycle].sum() / weight - graph.tokens
    level = graph._replace(weights=less, tokens=np.ones(len(less)))
    return read_only(rates_and_offsets(level, arcs.nodes)[1])
