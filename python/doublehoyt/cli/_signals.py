"""Signals that ask the command to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NoReturn

_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class Stopped(BaseException):
    """A signal arrived. As an exception, it lets unfinished files be removed."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


def stopping_by_exception() -> AbstractContextManager[None]:
    def stop(number: int) -> NoReturn:
        raise Stopped(number)

    return _handled_by(stop)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold the signals back until the block has ended."""
    held: list[int] = []
    try:
        with _handled_by(held.append):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])


@contextmanager
def _handled_by(handler: Callable[[int], None]) -> Iterator[None]:
    previous = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in _STOP_SIGNALS:
                # What the caller ignores, as nohup does SIGHUP, stays ignored.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    previous[number] = signal.signal(number, lambda n, _frame: handler(n))
        yield
    finally:
        for number, restored in previous.items():
            signal.signal(number, restored)
