"""What submitted code gets in place of plotting, progress bars, compilers and the terminal."""

import builtins
import dis
import math
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NoReturn

import numpy as np

from harness._programs.python.parsing import BROKEN
from harness._programs.python.python_2 import xrange
from harness._programs.watching.patches import Patch

DISPLAY_LIBRARIES = frozenset(
    {"matplotlib", "mpl_toolkits", "seaborn", "plotly", "bokeh", "altair", "plotnine"}
    | {"IPython", "ipywidgets", "msvcrt", "winsound"}
)
# These open no window, so only submitted code does without them.
_TEXT_LIBRARIES = {"prettytable", "tabulate", "texttable", "rich", "termcolor", "colorama"}
_MOST_PRINTED = 1_000_000  # characters; far more than a report keeps
_PYPLOT_NAMES = """plot hist hist2d scatter bar step stem show figure subplot subplots title xlabel
    ylabel xlim ylim legend grid axis axhline axvline savefig close clf tight_layout display"""


class Plot:
    """What a sampler is said to have returned, if it returns something inert."""


class Inert:
    """Accepts any use, and does nothing."""

    __all__ = _PYPLOT_NAMES.split()

    def __getattr__(self, name: str) -> "Inert":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def _same(self, *args: Any, **kwargs: Any) -> "Inert":
        return self

    def _nothing(self, *args: Any) -> None:
        pass

    __call__ = __getitem__ = __enter__ = __add__ = __radd__ = __sub__ = __rsub__ = _same
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _same
    __neg__ = __pow__ = __lt__ = __gt__ = __le__ = __ge__ = _same
    __setitem__ = __setattr__ = __exit__ = _nothing
    __array_ufunc__ = __array_function__ = _same

    def __array__(self, *args: Any, **kwargs: Any) -> Any:
        return np.array(Plot())

    def __len__(self) -> int:
        return 1

    def __iter__(self) -> Iterator["Inert"]:
        """As many as are being unpacked: two from plt.subplots(), and three from plt.hist()."""
        frame = sys._getframe(1)
        operation, count = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
        return iter([self] * (count if dis.opname[operation] == "UNPACK_SEQUENCE" else 1))


class _Progress(Inert):
    def __init__(self, iterable: Any = (), *args: Any, **kwargs: Any) -> None:
        vars(self)["_items"] = iterable

    def __iter__(self) -> Iterator[Any]:
        return iter(vars(self)["_items"])


def _uncompiled(wrap: Callable[[Any], Any]) -> Callable[..., Any]:
    """A decorator that may be given options first. Compiled code would draw unobserved."""
    return lambda first=None, *args, **kwargs: wrap(first) if callable(first) else wrap


def _as_it_is(function: Any) -> Any:
    return function


class _Lenient(ModuleType):
    """A module with some real members, in which every other name is inert."""

    def __getattr__(self, name: str) -> Any:
        return (
            self
            if name in ("auto", "notebook", "autonotebook", "pylab")
            else getattr(Inert(), name)
        )


def module_for(name: str) -> Any:
    """The stand-in for a library, or None if the real one is to be used."""
    root = name.partition(".")[0]
    if root == "pylab" or name == "matplotlib.pylab":
        members = _pylab_members()
    elif root == "ipywidgets":
        members = dict.fromkeys(("interact", "interact_manual"), _uncompiled(_as_it_is))
    elif root in DISPLAY_LIBRARIES or root in _TEXT_LIBRARIES:
        return Inert()
    elif root == "tqdm":
        members = dict.fromkeys(("tqdm", "tqdm_notebook"), _Progress)
        members |= dict.fromkeys(("trange", "tnrange"), lambda *args, **kwargs: range(*args))
    elif root == "numba":
        same = _uncompiled(_as_it_is)
        members = {"jit": same, "njit": same, "prange": range}
        members["vectorize"] = _uncompiled(np.vectorize)
    else:
        return None
    module = _Lenient(root)
    vars(module).update({"__all__": list(members)} | members)
    return module


def _pylab_members() -> dict[str, Any]:
    members = {"np": np, "plt": Inert(), "sum": np.sum}
    for module in (np, np.linalg, np.random):
        offered = (set(module.__all__) & vars(module).keys()) - vars(builtins).keys()
        members |= {name: vars(module)[name] for name in offered}
    return members | {"__all__": [*members, *Inert.__all__]}


def old_numpy_names() -> list[Patch]:
    """Names that numpy has dropped, and that lecture notes still use."""
    names = {"float": float, "int": int, "math": math, "float_": np.float64, "product": np.prod}
    names |= {"NaN": np.nan, "Inf": np.inf, "infty": np.inf, "cumproduct": np.cumprod}
    names |= {"mat": np.asmatrix, "trapz": np.trapezoid}
    return [(np, name, value) for name, value in names.items() if name not in vars(np)]


def old_scipy_names(scipy: ModuleType) -> list[Patch]:
    """It once offered all of numpy's, with `rand` and `randn`."""
    own = vars(scipy)["__getattr__"]

    def or_numpys(name: str) -> Any:
        try:
            return own(name)
        except AttributeError:
            source = np.random if name in ("rand", "randn") else np
            if name.startswith("_") or not hasattr(source, name):
                raise
            return getattr(source, name)

    return [(scipy, "__getattr__", or_numpys)]


def restore_old_pandas(pandas: Any) -> None:
    """Notebooks from before pandas 2 build their tables with `append`."""

    def append(self: Any, other: Any, ignore_index: bool = False, **_: Any) -> Any:
        is_row = isinstance(other, dict | pandas.Series) and self.ndim == 2
        more = type(self)([other]) if is_row else type(self)(other)
        return pandas.concat([self, more] if len(self) else [more], ignore_index=ignore_index)

    for kind in pandas.DataFrame, pandas.Series:
        if not hasattr(kind, "append"):
            kind.append, kind.iteritems = append, kind.items


def raise_syntax_error(kind: str, message: str) -> NoReturn:
    raise getattr(builtins, kind)(message)


def _no_input(prompt: object = "") -> NoReturn:
    raise EOFError("nobody is there to answer input(); take the value as a parameter")


def submitted_builtins() -> dict[str, Any]:
    left = _MOST_PRINTED

    def quiet_print(*values: Any, sep: str | None = " ", **options: Any) -> None:
        nonlocal left
        if options.get("file") not in (None, sys.stdout, sys.stderr):
            print(*values, sep=sep, **options)
        elif left > 0:
            text = (" " if sep is None else sep).join(map(str, values))
            left -= len(text) + 1
            print(text, end=options.get("end"), file=options.get("file"))

    return vars(builtins) | {
        BROKEN: raise_syntax_error,
        "print": quiet_print,
        "input": _no_input,
        "raw_input": _no_input,
        "xrange": xrange,
        "long": int,
        "display": Inert(),
        "get_ipython": Inert(),
    }
