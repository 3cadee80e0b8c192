"""One run through <splitgen/splitsolve.h>. Only solve imports this, since it needs NumPy."""

import ctypes
import itertools
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from typing import Any, Optional

import numpy as np

from ._calls import NO_MEMORY, Error, decode, interruptibly
from ._lending import Function, Loans
from ._library import load
from ._records import record_of
from ._scheme import Scheme
from ._solution import Solution

_Listener = CFUNCTYPE(None, c_void_p, c_int, c_char_p, c_void_p, c_size_t)
_MESSAGE, _PLAN, _SUMMARY, _AXIS, _TIME, _FIELD, _COMPLEX_FIELD, _DIAGNOSTIC = range(1, 9)

library = load("splitgen_solve", {
    "sg_splitsolve_create": (c_void_p, [c_char_p, _Listener, c_void_p]),
    "sg_splitsolve_free": (None, [c_void_p]),
    "sg_splitsolve_flag": (c_char_p, [c_size_t]),
    "sg_splitsolve_array": (None, [c_void_p, c_char_p, c_int, POINTER(c_size_t), c_int, c_void_p]),
    "sg_splitsolve_axis": (None, [c_void_p, c_int, c_char_p, c_void_p]),
    "sg_splitsolve_function": (None, [c_void_p, c_char_p, c_int, c_int, Function, c_void_p]),
    "sg_splitsolve_use_table": (None, [c_void_p, c_void_p]),
    "sg_splitsolve_run": (c_int, [c_void_p, c_char_p, c_char_p, POINTER(c_char_p)]),
    "sg_splitsolve_interrupt": (None, [c_void_p]),
})

FLAGS = [decode(name).replace("-", "_") for name in
         itertools.takewhile(bool, map(library.sg_splitsolve_flag, itertools.count()))]


class _Handle(c_void_p):
    _free = library.sg_splitsolve_free

    def __del__(self) -> None:
        self._free(self)


class Results:
    """Gathers what the listener is told."""

    def __init__(self) -> None:
        self.messages = ""
        self.members: list[Solution] = []
        self._start_member()

    def _start_member(self) -> None:
        self._member = Solution()
        self._times: list[float] = []
        # These grow in place, so a long history is never in memory twice.
        self._frames: dict[str, tuple[type, bytearray]] = {}

    def _end_member(self) -> None:
        member = self._member
        member.t = np.array(self._times)
        shape = len(self._times), *(len(member.axes[name]) for name in member.dims[1:])
        for name, (kind, frames) in self._frames.items():
            member.fields[name] = np.frombuffer(frames, kind).reshape(shape)
        self.members.append(member)
        self._start_member()

    def add(self, kind: int, text: str, values: Any) -> None:
        member = self._member
        if kind == _MESSAGE:
            self.messages += text + "\n"
        elif kind == _AXIS:
            member.axes[text] = values.copy()
        elif kind == _TIME:
            self._times.append(float(values[0]))
        elif kind in (_FIELD, _COMPLEX_FIELD):
            number: type = float if kind == _FIELD else complex
            frame = values.view(number).reshape([len(axis) for axis in member.axes.values()])
            self._frames.setdefault(text, (number, bytearray()))[1].extend(frame.T.tobytes())
        elif kind == _DIAGNOSTIC:
            member.diagnostics[text] = values.copy()
        elif kind == _PLAN:
            member.plan = text
            self._end_member()
        elif kind == _SUMMARY:
            member.summary = record_of(text)
            self._end_member()


class Run:
    def __init__(self) -> None:
        results = self.results = Results()
        errors: list[BaseException] = []
        self._errors = errors
        handle = self._handle = _Handle()
        self._scheme: Optional[Scheme] = None

        def listen(_: int, kind: int, text: bytes, values: Optional[int], count: int) -> None:
            try:
                memory: Any = (c_double * count).from_address(values) if values else b""
                results.add(kind, decode(text), np.frombuffer(memory))
            except BaseException as error:  # such as MemoryError
                errors.append(error)
                library.sg_splitsolve_interrupt(handle)

        self._listener = _Listener(listen)
        handle.value = library.sg_splitsolve_create(b"splitgen", self._listener, None)
        if not handle:
            raise Error("splitgen: out of memory", NO_MEMORY)
        self.loans = Loans(library, handle)

    def use(self, scheme: Scheme) -> None:
        self._scheme = scheme
        library.sg_splitsolve_use_table(self._handle, scheme._table)

    def finish(self, path: bytes, lua: Optional[bytes], flags: "ctypes.Array[c_char_p]") -> int:
        """Gives the exit status. The solver forgives a function that fails only in a check."""
        status = interruptibly(
            lambda: int(library.sg_splitsolve_run(self._handle, path, lua, flags)),
            lambda: library.sg_splitsolve_interrupt(self._handle))
        if self._errors or (status and self.loans.errors):
            raise (self._errors or self.loans.errors)[0]
        return status
