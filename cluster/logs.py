"""Keeping Dask's log off the terminal: a study reports lost workers and failed tasks itself."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

# Dask gives the dotted ones levels of their own, so their parents' do not reach them. A dashboard
# that is open when the cluster stops, for one, logs a traceback through tornado.application.
_LOGGERS = "distributed distributed.client distributed.gc bokeh tornado tornado.application asyncio"


@contextmanager
def quiet() -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in _LOGGERS.split()]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
