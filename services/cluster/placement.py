"""Chooses nodes so that the replicas of one group do not share a fate."""

from collections import Counter

import ray


def search_nodes() -> list[str]:
    """Actors go only to nodes that offer a CPU."""
    return sorted(node["NodeID"] for node in ray.nodes() if node["Alive"] and "CPU" in node["Resources"])


def own_host() -> str:
    """The address by which other nodes know this one."""
    node_id = ray.get_runtime_context().get_node_id()
    return str(next(node["NodeManagerAddress"] for node in ray.nodes() if node["NodeID"] == node_id))


def best_node(name: str, group: list[str], nodes_by_actor: dict[str, str], nodes: list[str]) -> str | None:
    """The one with the fewest others of the group, and then with the fewest actors."""
    others = {actor: node for actor, node in nodes_by_actor.items() if actor != name}
    in_group, in_all = Counter(others.get(actor) for actor in group), Counter(others.values())
    return min(nodes, key=lambda node: (in_group[node], in_all[node]), default=None)


def crowded_replica(group: list[str], nodes_by_actor: dict[str, str], nodes: list[str]) -> str | None:
    """One that shares its node with another of its group, while some node has none of them."""
    used = [nodes_by_actor[name] for name in group]
    if set(nodes) <= set(used):
        return None
    return next((name for name in reversed(group) if used.count(nodes_by_actor[name]) > 1), None)
