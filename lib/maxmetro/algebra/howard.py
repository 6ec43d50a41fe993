"""Howard's policy iteration for the maximum cycle ratio (Cochet-Terrasson et al. 1998).

A policy picks one incoming arc for each node, so following it backwards always ends in a cycle.
A node takes that cycle's ratio as its rate, and its distance from the cycle as its offset. Nodes
then switch to arcs that bring a higher rate, or the same rate and a later offset, until none can.

The arrays of arcs may be the user's own, so nothing here writes to one or returns a view of one.
"""

import numpy as np

from maxmetro.arrays import Bools, Floats, Indices, Ints, compiled

NO_ARC = -1
SOLVED, WRONG_ARC, DEADLOCK, UNSETTLED, UNNUMBERED = range(5)
_ONE, _NO_CHOICE = np.uint32(1), np.uint32(2**32 - 1)
_Arcs = tuple[Indices, Indices, Floats, Floats]  # sources, targets, weights and tokens
_Values = tuple[Floats, Floats, Floats]  # by node: rates, offsets and magnitudes
# Each offset carries the sum of the magnitudes that went into it. A gain below this share of that
# sum may be rounding, and chasing it could switch between tied cycles for ever.
_ROUNDING = 4 * np.finfo(np.float64).eps


@compiled
def _grouped(nodes: int, key: Ints, keep: Bools) -> tuple[Indices, Indices]:
    """The kept arcs sorted by a node: those of node v are arcs[first[v]:first[v + 1]]."""
    first = np.zeros(nodes + 2, np.uint32)
    for arc in range(len(key)):
        first[np.uint32(key[arc] + 2)] += keep[arc]
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    arcs = np.empty(first[-1], np.uint32)
    for arc in range(len(key)):
        if keep[arc]:
            after = np.uint32(key[arc] + 1)
            arcs[first[after]] = arc
            first[after] += 1
    return first, arcs


@compiled
def fed_by_cycle(nodes: int, sources: Ints, targets: Ints, keep: Bools) -> Bools:
    """Which of the kept arcs lie on a cycle of kept arcs, or downstream of one."""
    first, arcs = _grouped(nodes, sources, keep)
    incoming = np.zeros(nodes, np.int64)
    for arc in arcs:
        incoming[targets[arc]] += 1
    fed = keep.copy()
    starved = [node for node in range(nodes) if incoming[node] == 0]
    while starved:
        node = starved.pop()
        for arc in arcs[first[node] : first[node + 1]]:
            fed[arc] = False
            incoming[targets[arc]] -= 1
            if incoming[targets[arc]] == 0:
                starved.append(targets[arc])
    return fed


@compiled
def _cycle_ratio(cycle: Indices, weights: Floats, tokens: Floats) -> tuple[float, float]:
    """The ratio of a cycle of the policy, and the magnitude of its rounding."""
    ratio = magnitude = 0.0
    for _ in range(2):  # the second round removes what a long sum lost in the first
        excess = total_tokens = magnitude = 0.0
        for arc in cycle:
            excess += weights[arc] - ratio * tokens[arc]
            total_tokens += tokens[arc]
            magnitude += abs(excess) + abs(weights[arc])
        ratio += excess / total_tokens
    if not np.isfinite(ratio):
        raise OverflowError("A cycle's ratio is too large for floating point.")
    return ratio, magnitude


@compiled
def _peeled(parent: Indices, children: Indices, order: Indices) -> Indices:
    """The nodes that are on no cycle of the policy, each before its parent.

    It takes no branches that depend on the graph, so it is quick where paths are many and short.
    """
    children[:] = 0
    for above in parent:
        children[above] += _ONE
    count = done = np.uint32(0)
    for node in range(len(parent)):
        order[count] = node
        count = np.uint32(count + (children[node] == 0))
    while done < count:
        above = order[count] = parent[order[done]]
        children[above] -= _ONE
        count, done = np.uint32(count + (children[above] == 0)), np.uint32(done + 1)
    return order[:count]


@compiled
def _evaluate(
    arcs: _Arcs, policy: Indices, parent: Indices, room: Indices, values: _Values
) -> None:
    """Fill `values` with each node's rate, offset and rounding magnitude under a policy."""
    _, targets, weights, tokens = arcs
    rates, offsets, magnitudes = values
    nodes, seen, path = len(parent), room[0], room[1]

    def value_path(top: int | np.uint32, first: int, end: int) -> None:
        """Go down from a node that has its values, by the arcs path[first:end] in reverse."""
        rate, offset, magnitude = rates[top], offsets[top], magnitudes[top]
        for step in range(end - 1, first - 1, -1):
            arc = path[np.uint32(step)]
            offset += weights[arc] - rate * tokens[arc]
            magnitude += abs(offset) + abs(weights[arc])
            at = targets[arc]
            rates[at], offsets[at], magnitudes[at] = rate, offset, magnitude

    # A line's graph has two or three arcs a node and long paths, which are quicker to walk.
    leaves = _peeled(parent, seen, room[2]) if len(weights) > 3 * nodes else path[:0]
    for each in range(nodes):
        seen[each] = _NO_CHOICE * (policy[each] == _NO_CHOICE)
    for leaf in leaves:
        seen[leaf] = _NO_CHOICE
    for start in range(nodes):
        if seen[start]:
            continue
        node, depth = np.uint32(start), 0
        while not seen[node]:
            seen[node], path[np.uint32(depth)] = start + 1, policy[node]
            node, depth = parent[node], depth + 1
        if seen[node] == start + 1:
            # A new cycle. Its lowest node is the root, so it keeps its offsets while it lasts.
            entry = lowest = depth - 1
            root = at = targets[path[entry]]
            while at != node:
                entry -= 1
                at = targets[path[np.uint32(entry)]]
                if at < root:
                    root, lowest = at, entry
            # Repeat the arcs before the root's, so that the whole cycle follows it on the path.
            for step in range(lowest - entry):
                path[np.uint32(depth + step)] = path[np.uint32(entry + step)]
            end, depth = depth + lowest - entry, entry
            rates[root], magnitudes[root] = _cycle_ratio(path[lowest:end], weights, tokens)
            offsets[root] = 0.0
            value_path(root, lowest + 1, end)
        value_path(node, 0, depth)
    for leaf in leaves[::-1]:
        above, arc = parent[leaf], policy[leaf]
        rate = rates[above]
        offset = offsets[above] + (weights[arc] - rate * tokens[arc])
        magnitude = magnitudes[above] + (abs(offset) + abs(weights[arc]))
        rates[leaf], offsets[leaf], magnitudes[leaf] = rate, offset, magnitude


@compiled
def _improve(
    arcs: _Arcs, order: Indices, policy: Indices, parent: Indices, values: _Values
) -> bool:
    """Offer each arc to its target, which uses a gain at once. Did the policy change?"""
    sources, targets, weights, tokens = arcs
    rates, offsets, magnitudes = values
    changed = False
    for arc in order:
        source, at = sources[arc], targets[arc]
        rate, offset, other = rates[at], offsets[at], rates[source]
        offered = offsets[source] + (weights[arc] - other * tokens[arc])
        is_higher = offered > offset if other == rate else other > rate
        if is_higher:
            doubt = magnitudes[source] + abs(offered) + abs(weights[arc])
            if (other > rate) | (offered - offset > _ROUNDING * (doubt + magnitudes[at])):
                changed |= arc != policy[at]
                policy[at], parent[at] = arc, source
                rates[at], offsets[at], magnitudes[at] = other, offered, doubt
    return changed


@compiled
def _iterate(
    arcs: _Arcs, first: Indices, forwards: Indices, max_iterations: int
) -> tuple[bool, _Values, Indices]:
    """Improve the policy until it stands. `first` and `forwards` group the arcs by target."""
    sources, _, weights, tokens = arcs
    nodes, count = len(first) - 2, len(forwards)
    policy, parent = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
    backwards = np.empty(count, np.uint32)  # the last node first, but each one's arcs in order
    for node in range(nodes):
        start, end = first[node], first[node + 1]
        policy[node], parent[node] = _NO_CHOICE, node
        if start < end:
            best = forwards[start]
            for place in range(start, end):
                arc = backwards[np.uint32(count - end + place - start)] = forwards[place]
                if weights[arc] * tokens[best] > weights[best] * tokens[arc]:
                    best = arc
            policy[node], parent[node] = best, sources[best]

    room = np.empty((3, 2 * nodes), np.uint32)
    values = np.full(nodes, -np.inf), np.full(nodes, -np.inf), np.full(nodes, -np.inf)
    for iteration in range(max_iterations):
        _evaluate(arcs, policy, parent, room, values)
        # Sweeps alternate, so news goes round a ring in one of them.
        if not _improve(arcs, forwards if iteration % 2 else backwards, policy, parent, values):
            return True, values, policy
    return False, values, policy


@compiled
def solve(
    nodes: int, sources: Ints, targets: Ints, weights: Floats, tokens: Floats, max_iterations: int
) -> tuple[int, Floats, Floats, Ints]:
    """A status, then each node's rate, offset and chosen arc.

    A node that no cycle feeds has rate −∞ and no arc.
    """
    keep, chosen = np.empty(len(weights), np.bool_), np.full(nodes, NO_ARC, np.int64)
    valid, all_hold_tokens = True, True
    for arc in range(len(weights)):
        valid &= (weights[arc] < np.inf) & (tokens[arc] >= 0) & (tokens[arc] < np.inf)
        all_hold_tokens &= tokens[arc] != 0
        keep[arc] = weights[arc] > -np.inf
    if not valid:
        return WRONG_ARC, np.empty(0), np.empty(0), chosen
    if not all_hold_tokens and fed_by_cycle(nodes, sources, targets, keep & (tokens == 0)).any():
        return DEADLOCK, np.empty(0), np.empty(0), chosen
    first, arcs = _grouped(nodes, targets, keep)
    all_are_fed = True
    for node in range(nodes):
        all_are_fed &= first[node] < first[node + 1]
    if not all_are_fed:
        first, arcs = _grouped(nodes, targets, fed_by_cycle(nodes, sources, targets, keep))

    graph = sources.astype(np.uint32), targets.astype(np.uint32), weights, tokens
    settled, (rates, offsets, _), policy = _iterate(graph, first, arcs, max_iterations)
    for node in range(nodes):
        if policy[node] != _NO_CHOICE:
            chosen[node] = policy[node]
    return SOLVED if settled else UNSETTLED, rates, offsets, chosen


@compiled
def cycle_behind(node: int, policy: Ints, sources: Ints) -> Ints:
    """The arcs of the policy's cycle that feeds a node, in running order."""
    seen_at, arcs = np.zeros(len(policy), np.int64), np.empty(len(policy), np.int64)
    at, place = np.uint32(node), len(policy)
    while not seen_at[at]:
        seen_at[at], arcs[place - 1] = place, policy[at]
        at, place = np.uint32(sources[np.uint32(policy[at])]), place - 1
    return arcs[place : seen_at[at]]


@compiled
def largest_cycle(
    sources: Ints, targets: Ints, weights: Floats, tokens: Floats, max_iterations: int
) -> tuple[int, float, Ints]:
    """A status, the largest ratio and its arcs, in one call: a line's graph takes microseconds."""
    signs = most = 0
    for arc in range(len(sources)):
        signs |= sources[arc] | targets[arc]  # negative if any is
        most = max(most, max(sources[arc], targets[arc]))
    if signs < 0 or most > 2 * len(sources):
        return UNNUMBERED, 0.0, np.empty(0, np.int64)
    status, rate, _, policy = solve(most + 1, sources, targets, weights, tokens, max_iterations)
    fastest, highest = 0, -np.inf
    for node in range(len(rate)):  # argmax would also look for NaN
        if rate[node] > highest:
            fastest, highest = node, rate[node]
    if status != SOLVED or highest == -np.inf:
        return status, -np.inf, np.empty(0, np.int64)
    cycle, weight, held = cycle_behind(fastest, policy, sources), 0.0, 0.0
    for arc in cycle:  # summed afresh, so that whole numbers give the correctly rounded ratio
        weight, held = weight + weights[arc], held + tokens[arc]
    return status, weight / held, cycle
