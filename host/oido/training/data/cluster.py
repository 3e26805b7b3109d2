"""Spreading augmentation over a Dask cluster, through joblib."""

import contextlib
from collections.abc import Iterator

import joblib

from oido.errors import OidoError

_TIMEOUT_S = 10


@contextlib.contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """`address` is the scheduler's. With none, joblib is left as the caller has set it."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise OidoError("A cluster needs Dask. Run: pip install 'dask[distributed]'") from error
    try:
        client = Client(address, timeout=_TIMEOUT_S)
        client.wait_for_workers(1, timeout=_TIMEOUT_S)
    except (OSError, ValueError, TimeoutError) as error:
        raise OidoError(
            f"{address}: no Dask scheduler with a worker answers there ({error}). "
            "Start `dask scheduler` and `dask worker`, and give the scheduler's address."
        ) from error
    with client, joblib.parallel_config(backend="dask"):
        yield
