"""What a ranking is. The rankings themselves are in `retriever.rankings`."""

from typing import Protocol

from .jit import Array, polymorphic


class Ranking(Protocol):
    """A NamedTuple of parameters, with this one method, which kernels compile."""

    def order_key(self, costs: Array, distance_km: float) -> float:
        """Results come in ascending order of this. Infinity rules a result out.

        `costs` has an entry for each part of the query, which is infinite where the part is out of reach.
        The key must never fall as a cost or the distance rises: then bounds on those bound the key.
        """


@polymorphic
def order_key(ranking: Ranking, costs: Array, distance_km: float) -> float:
    return ranking.order_key(costs, distance_km)
