"""The control: what the decoder and the local search achieve with no learning at all."""

from gapso.methods.encoding import Decoder, Encoding
from gapso.methods.evaluation import LocalSearch
from gapso.methods.search import Search

BATCH = 50


def random_keys(
    search: Search,
    *,
    decoder: Decoder = "vehicle",
    local_search: LocalSearch = True,
    span: float | None = None,
    spare_vehicles: int | None = None,
) -> None:
    """Fresh random keys for every evaluation.

    Args:
        decoder: As for `gapso`.
        local_search: As for `gapso`.
        span: As for `gapso`.
        spare_vehicles: As for `gapso`.
    """
    encoding = Encoding(search, decoder, local_search, False, span, spare_vehicles)
    while not search.done:
        search.show(encoding.evaluate(encoding.random_keys(BATCH)))
