"""One thread for our own linear algebra. A user's model keeps all of its threads."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401 - loads the libraries that the controller must find
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    """Also a decorator. Threads gain nothing on small matrices, and on a busy machine they wait for one another."""
    with _controller().limit(limits=1, user_api="blas"):
        yield
