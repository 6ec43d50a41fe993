"""Howard's policy iteration for the maximum cycle ratio (Cochet-Terrasson et al. 1998).

A policy picks one incoming arc for each node, so following it backwards always ends in a cycle.
A node takes that cycle's ratio as its rate, and its distance from the cycle as its offset. Nodes
then switch to arcs that bring a higher rate, or the same rate and a later offset, until none can.
"""

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, compiled

NO_ARC = -1
# Each offset carries the sum of the magnitudes that went into it. A gain below this share of that
# sum may be rounding, and chasing it could switch between tied cycles for ever.
_ROUNDING = 4 * np.finfo(np.float64).eps


@compiled
def _grouped(nodes: int, key: Ints, keep: Bools) -> tuple[Ints, Ints]:
    """The kept arcs sorted by a node: those of node v are arcs[first[v]:first[v + 1]]."""
    first = np.zeros(nodes + 2, np.int64)
    for arc in range(len(key)):
        if keep[arc]:
            first[key[arc] + 2] += 1
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    arcs = np.empty(first[-1], np.int64)
    for arc in range(len(key)):
        if keep[arc]:
            arcs[first[key[arc] + 1]] = arc
            first[key[arc] + 1] += 1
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
def _cycle_ratio(
    root: int, policy: Ints, sources: Ints, weights: Floats, tokens: Floats
) -> tuple[float, float]:
    """The ratio of the policy's cycle through `root`, and the magnitude of its rounding."""
    ratio = magnitude = 0.0
    for _ in range(2):  # the second round removes what a long sum lost in the first
        excess = total_tokens = magnitude = 0.0
        node = root
        while True:
            arc = policy[node]
            excess += weights[arc] - ratio * tokens[arc]
            total_tokens += tokens[arc]
            magnitude += abs(excess) + abs(weights[arc])
            node = sources[arc]
            if node == root:
                break
        ratio += excess / total_tokens
    return ratio, magnitude


@compiled
def _evaluate(
    policy: Ints, sources: Ints, weights: Floats, tokens: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each node's rate, offset and rounding magnitude under a policy."""
    nodes = len(policy)
    rate, offset, magnitude = np.full(nodes, -np.inf), np.full(nodes, -np.inf), np.zeros(nodes)
    seen = policy == NO_ARC
    path = np.empty(nodes, np.int64)
    for start in range(nodes):
        while rate[start] == -np.inf and not seen[start]:
            node, depth = start, 0
            while not seen[node]:
                seen[node], path[depth] = True, node
                node, depth = sources[policy[node]], depth + 1
            if rate[node] == -np.inf:
                # A new cycle. Its lowest node is the root, so it keeps its offsets while it lasts.
                root, other = node, sources[policy[node]]
                while other != node:
                    root, other = min(root, other), sources[policy[other]]
                rate[root], magnitude[root] = _cycle_ratio(root, policy, sources, weights, tokens)
                if not np.isfinite(rate[root]):
                    raise OverflowError("A cycle's ratio is too large for floating point.")
                offset[root] = 0.0
                for step in range(depth):
                    seen[path[step]] = path[step] == root
                continue
            for step in range(depth - 1, -1, -1):
                node = path[step]
                arc = policy[node]
                source = sources[arc]
                rate[node] = rate[source]
                offset[node] = offset[source] + weights[arc] - rate[node] * tokens[arc]
                magnitude[node] = magnitude[source] + abs(offset[node]) + abs(weights[arc])
    return rate, offset, magnitude


@compiled
def solve(
    nodes: int, sources: Ints, targets: Ints, weights: Floats, tokens: Floats, max_iterations: int
) -> tuple[bool, Floats, Floats, Ints]:
    """Whether it converged, then each node's rate, offset and chosen arc.

    Every cycle must hold tokens. A node that no cycle feeds has rate −∞ and no arc.
    """
    first, arcs = _grouped(nodes, targets, fed_by_cycle(nodes, sources, targets, weights > -np.inf))
    sources, weights, tokens = sources[arcs], weights[arcs], tokens[arcs]
    policy = np.full(nodes, NO_ARC, np.int64)
    for node in range(nodes):
        for arc in range(first[node], first[node + 1]):
            if policy[node] == NO_ARC or weights[arc] > weights[policy[node]]:
                policy[node] = arc

    for iteration in range(max_iterations):
        rate, offset, magnitude = _evaluate(policy, sources, weights, tokens)
        changed = False
        # Gains are used at once and sweeps alternate, so news goes round a ring in one sweep.
        for step in range(nodes):
            node = step if iteration % 2 else nodes - 1 - step
            for arc in range(first[node], first[node + 1]):
                source = sources[arc]
                if rate[source] < rate[node]:
                    continue
                offered = offset[source] + weights[arc] - rate[source] * tokens[arc]
                if rate[source] == rate[node] and offered <= offset[node]:
                    continue
                doubt = magnitude[source] + abs(offered) + abs(weights[arc])
                gain = offered - offset[node]
                if rate[source] > rate[node] or gain > _ROUNDING * (doubt + magnitude[node]):
                    changed |= arc != policy[node]
                    policy[node], rate[node] = arc, rate[source]
                    offset[node], magnitude[node] = offered, doubt
        if not changed:
            for node in range(nodes):
                if policy[node] != NO_ARC:
                    policy[node] = arcs[policy[node]]
            return True, rate, offset, policy
    return False, np.empty(0), np.empty(0), policy


@compiled
def cycle_behind(node: int, policy: Ints, sources: Ints) -> Ints:
    """The arcs of the policy's cycle that feeds a node, in running order."""
    seen = np.zeros(len(policy), np.bool_)
    while not seen[node]:
        seen[node] = True
        node = sources[policy[node]]
    arcs = [policy[node]]
    while sources[arcs[-1]] != node:
        arcs.append(policy[sources[arcs[-1]]])
    return np.array(arcs[::-1])
