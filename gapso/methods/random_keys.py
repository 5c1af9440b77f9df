"""The control: what the decoder and the local search achieve with no learning at all."""

from gapso.methods.encoding import Decoder, Encoding
from gapso.methods.search import Search

BATCH = 50


def random_keys(search: Search, *, decoder: Decoder = "vehicle", local_search: bool = True) -> None:
    """Fresh random keys for every evaluation.

    Args:
        decoder: As for `gapso`.
        local_search: Whether decoded routes are improved.
    """
    encoding = Encoding(search, decoder, local_search, write_back=False)
    while not search.done:
        encoding.evaluate(encoding.random_keys(BATCH))
