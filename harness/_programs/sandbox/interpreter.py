"""Starting a Python that has the grader's libraries, and nothing else of the grader's."""

import os
import sys
import sysconfig
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec

import harness

ANSWERS = "reference"
HARNESS = os.path.dirname(os.path.abspath(harness.__file__))

_LIBRARIES = ("numpy", "scipy", "msgspec", "landlockpy", "pyseccomp")

# Some installations cannot start without these. They name folders, and hold no secrets.
_INHERITED = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME", "SYSTEMROOT", "COMSPEC")

_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


def clean_environment() -> dict[str, str]:
    return {
        **{name: os.environ[name] for name in _INHERITED if name in os.environ},
        **dict.fromkeys(_THREAD_COUNTS, "1"),
        "PATH": "/usr/bin:/bin" if os.name == "posix" else os.environ.get("PATH", ""),
        "LANG": "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8",
        "PYTHONHASHSEED": "0",  # the order of a set must not change a mark
        "TZ": "UTC",  # else R asks a system daemon
        "USER": "student",
        "PYTHONUTF8": "1",
        "MPLBACKEND": "Agg",
        "MALLOC_ARENA_MAX": "1",  # else each thread reserves 64 MB of the memory limit
        # Keep freed arrays' pages for the next request: a new page costs more than a draw.
        "MALLOC_MMAP_THRESHOLD_": str(4 << 20),
        "MALLOC_TRIM_THRESHOLD_": str(32 << 20),
        "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",  # fewer pages to copy at each fork
    }


def command(module: str, *arguments: str) -> list[str]:
    """The command that calls `main(*arguments)` in one of this package's modules."""
    # This very copy of the harness, even if another is installed.
    code = (
        f"import sys; sys.path.insert(0, {os.path.dirname(HARNESS)!a}); import harness; "
        f"sys.path[:] = {library_folders()!a}; "
        f"from {__package__}.{module} import main; main(*sys.argv[1:])"
    )
    return [sys.executable, "-P", "-s", "-c", code, *arguments]


@cache
def library_folders() -> tuple[str, ...]:
    """The import path, without the working folder, checkouts and whatever else is the user's."""
    standard = tuple(
        os.path.join(folder, "")
        for folder in (
            sysconfig.get_path("stdlib"),
            sysconfig.get_config_var("DESTSHARED") or os.path.join(sys.base_prefix, "DLLs"),
            os.path.join(sys.base_exec_prefix, sys.platlibdir, _versioned_name()),
        )
    )
    zipped = f"python{sys.version_info.major}{sys.version_info.minor}.zip"
    homes = {_home_of(name) for name in _LIBRARIES}
    entries = dict.fromkeys(os.path.abspath(entry) for entry in sys.path)
    return tuple(
        entry
        for entry in entries
        if os.path.join(entry, "").startswith(standard)
        or os.path.basename(entry) in ("site-packages", "dist-packages", zipped)
        or entry in homes
    )


def _versioned_name() -> str:
    return f"python{sysconfig.get_python_version()}"


def _home_of(library: str) -> str | None:
    spec = find_spec(library)
    if spec is None or spec.origin is None:
        return None
    folder = os.path.dirname(os.path.abspath(spec.origin))
    return os.path.dirname(folder) if spec.submodule_search_locations else folder


class _AnswersHider:
    """Makes the installed answers look absent, while a submission's own `reference` imports."""

    def __init__(self, installed: tuple[str, ...]) -> None:
        self._installed = installed

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name != ANSWERS:
            return None
        own = [entry for entry in sys.path if entry not in self._installed]
        if spec := PathFinder.find_spec(name, own):
            return spec
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def hide_answers() -> None:
    """Give `import reference` a plain error. It is Landlock that keeps the files unread."""
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _AnswersHider(library_folders()))
