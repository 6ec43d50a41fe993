"""Howard's policy iteration for the maximum cycle ratio (Cochet-Terrasson et al. 1998).

A policy picks one incoming arc for each node, so following it backwards always ends in a cycle.
A node takes that cycle's ratio as its rate, and its distance from the cycle as its offset. Nodes
then switch to arcs that bring a higher rate, or the same rate and a later offset, until none can.
"""

import numpy as np

from maxmetro.arrays import Bools, Floats, Indices, Ints, compiled

NO_ARC = -1
SOLVED, WRONG_ARC, DEADLOCK, UNSETTLED, UNNUMBERED = range(5)
_UNSEEN, _ON_PATH, _DONE = range(3)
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
        for node in cycle:
            excess += weights[node] - ratio * tokens[node]
            total_tokens += tokens[node]
            magnitude += abs(excess) + abs(weights[node])
        ratio += excess / total_tokens
    if not np.isfinite(ratio):
        raise OverflowError("A cycle's ratio is too large for floating point.")
    return ratio, magnitude


@compiled
def _evaluate(
    parent: Indices, weights: Floats, tokens: Floats, state: Indices, path: Indices, values: Floats
) -> None:
    """Fill `values` with each node's rate, offset and rounding magnitude under a policy.

    The policy is given by node, as the source, weight and tokens of the chosen arc.
    """
    for start in range(len(parent)):
        if state[start] != _UNSEEN:
            continue
        node, depth = np.uint32(start), 0
        while state[node] == _UNSEEN:
            state[node], path[np.uint32(depth)] = _ON_PATH, node
            node, depth = parent[node], depth + 1
        if state[node] == _ON_PATH:
            # A new cycle. Its lowest node is the root, so it keeps its offsets while it lasts.
            entry = lowest = depth - 1
            while path[entry] != node:
                entry -= 1
                if path[entry] < path[lowest]:
                    lowest = entry
            # Repeat the nodes before the root, so that the whole cycle follows it on the path.
            for step in range(lowest - entry):
                path[depth + step] = path[entry + step]
            depth, node = depth + lowest - entry, path[lowest]
            values[node, 0], values[node, 2] = _cycle_ratio(path[lowest:depth], weights, tokens)
            values[node, 1], state[node] = 0.0, _DONE
        rate, offset, magnitude = values[node, 0], values[node, 1], values[node, 2]
        for step in range(depth - 1, -1, -1):
            node = path[np.uint32(step)]
            if state[node] == _DONE:
                offset, magnitude = values[node, 1], values[node, 2]
                continue
            offset += weights[node] - rate * tokens[node]
            magnitude += abs(offset) + abs(weights[node])
            values[node, 0], values[node, 1], values[node, 2] = rate, offset, magnitude
            state[node] = _DONE


@compiled
def _iterate(
    first: Indices, sources: Indices, weights: Floats, tokens: Floats, max_iterations: int
) -> tuple[bool, Floats, Indices]:
    """Improve the policy until it stands, on arcs that are sorted by target."""
    nodes = len(first) - 2
    policy, parent = np.zeros(nodes, np.uint32), np.zeros(nodes, np.uint32)
    state, path = np.empty(nodes, np.uint32), np.empty(2 * nodes, np.uint32)
    own_weights, own_tokens, values = np.empty(nodes), np.empty(nodes), np.full((nodes, 3), -np.inf)
    for node in range(nodes):
        best = first[node]
        for arc in range(first[node], first[node + 1]):
            if weights[arc] * tokens[best] > weights[best] * tokens[arc]:
                best = arc
        policy[node] = best

    for iteration in range(max_iterations):
        for node in range(nodes):
            state[node] = _DONE
            if first[node] < first[node + 1]:
                best, state[node] = policy[node], _UNSEEN
                parent[node] = sources[best]
                own_weights[node], own_tokens[node] = weights[best], tokens[best]
        _evaluate(parent, own_weights, own_tokens, state, path, values)
        changed = False
        # Gains are used at once and sweeps alternate, so news goes round a ring in one sweep.
        for step in range(nodes):
            at = np.uint32(step if iteration % 2 else nodes - 1 - step)
            rate, offset = values[at, 0], values[at, 1]
            for arc in range(first[at], first[at + 1]):
                source = sources[arc]
                other = values[source, 0]
                offered = values[source, 1] + (weights[arc] - other * tokens[arc])
                if (other > rate) | ((other == rate) & (offered > offset)):
                    doubt = values[source, 2] + abs(offered) + abs(weights[arc])
                    if other > rate or offered - offset > _ROUNDING * (doubt + values[at, 2]):
                        changed |= arc != policy[at]
                        policy[at], rate, offset = arc, other, offered
                        values[at, 0], values[at, 1], values[at, 2] = rate, offset, doubt
        if not changed:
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
    if (first[:nodes] == first[1 : nodes + 1]).any():
        first, arcs = _grouped(nodes, targets, fed_by_cycle(nodes, sources, targets, keep))

    ends = np.empty(len(arcs), np.uint32)
    own_weights, own_tokens = np.empty(len(arcs)), np.empty(len(arcs))
    for place, arc in enumerate(arcs):
        ends[place], own_weights[place], own_tokens[place] = sources[arc], weights[arc], tokens[arc]
    settled, values, policy = _iterate(first, ends, own_weights, own_tokens, max_iterations)
    for node in range(nodes):
        if first[node] < first[node + 1]:
            chosen[node] = arcs[policy[node]]
    return SOLVED if settled else UNSETTLED, values[:, 0].copy(), values[:, 1].copy(), chosen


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
    least = most = 0
    for arc in range(len(sources)):
        least, most = min(least, sources[arc], targets[arc]), max(most, sources[arc], targets[arc])
    if least < 0 or most > 2 * len(sources):
        return UNNUMBERED, 0.0, sources[:0]
    status, rate, _, policy = solve(most + 1, sources, targets, weights, tokens, max_iterations)
    fastest = int(rate.argmax()) if status == SOLVED else 0
    if status != SOLVED or rate[fastest] == -np.inf:
        return status, -np.inf, sources[:0]
    cycle, weight, held = cycle_behind(fastest, policy, sources), 0.0, 0.0
    for arc in cycle:  # summed afresh, so that whole numbers give the correctly rounded ratio
        weight, held = weight + weights[arc], held + tokens[arc]
    return status, weight / held, cycle
