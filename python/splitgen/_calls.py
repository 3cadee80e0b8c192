"""Calling the libraries: flags in; errors, warnings and interrupts out."""

import contextlib
import contextvars
import ctypes
import inspect
import os
import queue
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, Optional, TypeVar

from ._library import generator

T = TypeVar("T")

OK, FAILED, UNUSABLE, NO_MEMORY = range(4)
_SECONDS_TO_STOP = 2
_SECONDS_IDLE = 0.05  # that a thread waits for another call, since to start one costs a small solve


class Error(Exception):
    """Unusable input or a failed computation. `status` is the command line's exit status."""

    def __init__(self, message: str, status: int = UNUSABLE) -> None:
        super().__init__(message)
        self.status = FAILED if status == NO_MEMORY else status
        self.solution: Any = None  # what a failed solve or advance had reached


class SplitgenWarning(UserWarning):
    """What the command line would print as a warning."""


def encode(text: str) -> bytes:
    if "\0" in text:
        raise Error("splitgen: a text holds a NUL character")
    return text.encode("utf-8", "surrogateescape")


def decode(text: Optional[bytes]) -> str:
    return (text or b"").decode("utf-8", "replace")


def encode_path(path: Any) -> bytes:
    encode(os.fsdecode(path))
    return os.fsencode(path)


def strings(items: Sequence[bytes]) -> Any:
    """A list that ends with NULL."""
    return (ctypes.c_char_p * (len(items) + 1))(*items)


def flag_words(keywords: Mapping[str, Any]) -> list[str]:
    """effective_order=(6, 4) is --effective-order 6,4; cost={"A": 0} is --cost A=0; True is a
    switch; None is left out."""
    words = []
    for key, value in keywords.items():
        name = key.rstrip("_").replace("_", "-")
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, os.PathLike):
            value = os.fsdecode(value)
        if name == "symmetric" and isinstance(value, bool):
            value = "true" if value else "none"
        if value is None or isinstance(value, bool):
            words += [name] if value else []
        elif isinstance(value, Mapping):
            words += [f"{name}={letter}={item}" for letter, item in value.items()]
        elif isinstance(value, str) or not isinstance(value, Iterable):
            words.append(f"{name}={value}")
        elif name == "assume":  # a bracket has commas of its own
            words += [f"{name}={item}" for item in value]
        else:
            words.append(f"{name}={','.join(map(str, value))}")
    return words


def flags(keywords: Mapping[str, Any]) -> Any:
    return strings([encode(word) for word in flag_words(keywords)])


class _Job(Generic[T]):
    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._variables = contextvars.copy_context()
        self.results: list[T] = []
        self.errors: list[BaseException] = []
        self.pending = threading.Lock()
        self.pending.acquire()

    def run(self) -> None:
        try:
            self.results.append(self._variables.run(self._work))
        except BaseException as error:
            self.errors.append(error)


_Inbox = queue.SimpleQueue[_Job[Any]]
_idle: list[_Inbox] = []
os.register_at_fork(after_in_child=_idle.clear)


def _serve(inbox: _Inbox) -> None:
    while True:
        try:
            job = inbox.get(timeout=_SECONDS_IDLE)
        except queue.Empty:
            with contextlib.suppress(ValueError):  # it has just been taken, so a job is coming
                _idle.remove(inbox)
                return
            continue
        job.run()
        pending = job.pending
        del job  # or it would keep its call's results alive
        _idle.append(inbox)
        pending.release()


def _start(job: _Job[Any]) -> None:
    try:
        inbox = _idle.pop()
    except IndexError:
        inbox = _Inbox()
        threading.Thread(target=_serve, args=(inbox,), name="splitgen", daemon=True).start()
    inbox.put(job)


def interruptibly(work: Callable[[], T], stop: Callable[[], Any]) -> T:
    """Python handles signals only in its main thread, and only outside C. So that thread waits,
    and another works. `work` must keep alive whatever its C call uses."""
    if threading.current_thread() is not threading.main_thread() or sys.is_finalizing():
        return work()
    job = _Job(work)
    try:
        try:
            _start(job)
        except RuntimeError:  # there is no memory for its stack, or Python is ending
            job.run()
            job.pending.release()
        # A signal that lands in another thread does not wake this one.
        while not job.pending.acquire(timeout=0.1):
            pass
    except BaseException:
        stop()
        job.pending.acquire(timeout=_SECONDS_TO_STOP)
        raise
    if job.errors:
        raise job.errors.pop()
    return job.results[0]


def _levels_to_caller() -> int:
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


def report(status: int, messages: str) -> None:
    """Raises a failure's messages, or warns of a success's."""
    if status != OK:
        raise Error(messages.rstrip("\n"), status)
    for message in re.findall(r".+\n(?: .*\n)*", messages):
        if message.startswith(" "):  # the Lua file's own `print`
            print(message, end="", file=sys.stderr)
        else:
            text = re.sub(r"^splitgen: (warning: )?", "", message.rstrip("\n"))
            warnings.warn(text, SplitgenWarning, stacklevel=_levels_to_caller())


class Call:
    """One call through its own sg_gen."""

    def __init__(self) -> None:
        self._free = generator.sg_gen_free
        self._gen = generator.sg_gen_new(None)
        if not self._gen:
            raise Error("splitgen: out of memory", NO_MEMORY)
        self.status = OK
        self.messages = ""

    def __del__(self) -> None:
        self._free(self._gen)

    def run(self, function: Any, *arguments: Any) -> None:
        self.status = interruptibly(lambda: int(function(self._gen, *arguments)),
                                    lambda: generator.sg_gen_interrupt(self._gen))
        self.messages = decode(generator.sg_gen_messages(self._gen))

    def text(self, function: Any, *arguments: Any, despite_false_claim: bool = False) -> str:
        """For a function whose last argument takes its text."""
        result = ctypes.c_char_p()
        self.run(function, *arguments, ctypes.byref(result))
        if not (despite_false_claim and self.status == FAILED and result.value):
            report(self.status, self.messages)
        return decode(result.value)
