"""Compiles every module that has C declarations (a .pxd) beside it."""

import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, PlatformError
from setuptools.modified import newer_group

# GCC wrongly sees an overflow in Cython's reference counts, and Clang does not know that warning.
# Constants that are assigned together leave unused temporaries.
QUIET = ["-Wno-stringop-overflow", "-Wno-unused-but-set-variable", "-Wno-unknown-warning-option"]
# Fused multiply-adds would round differently from Python, and both must give the same alerts.
EXACT = ["-ffp-contract=off"]
FAST = [
    "-O3",
    "-g0",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-wrapv",
    "-fno-tree-slp-vectorize",  # loading in pairs what was just stored singly stalls the CPU
]
FLAGS = [] if os.name == "nt" else [*EXACT, *FAST, *QUIET]
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "show_performance_hints": False,  # they wrongly say that returning a typed array takes the GIL
}

# Each typed array has room for fewer axes than this, and a monitor holds dozens of them.
Options.buffer_max_dims = 3

# Cython's own support code, which would otherwise be most of every module to compile.
SHARED = "monitor._cython_shared"

NO_COMPILER = (
    "changemon needs a C compiler and Python's headers: on Debian, gcc and python3-dev.\n"
    "To install it as plain Python, which is far slower, set CHANGEMON_SKIP_COMPILE=1."
)


def compiled_modules() -> list[Extension]:
    sources = [
        declarations.with_suffix(".py")
        for package in ("monitor", "connectors")
        for declarations in sorted(Path(package).rglob("*.pxd"))
    ]
    files = {SHARED: "monitor/_cython_shared.c"}  # generated under build/, and the slowest
    files |= {".".join(path.with_suffix("").parts): path.as_posix() for path in sources}
    Path("build/monitor").mkdir(parents=True, exist_ok=True)
    extensions = cythonize(
        [Extension(name, [file], extra_compile_args=FLAGS) for name, file in files.items()],
        build_dir="build",
        quiet=True,
        force=newer_group(["setup.py"], "build/monitor/_cython_shared.c"),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
        # A worker that is not forked would run this file again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
    )
    for extension in extensions:
        extension.depends.append("setup.py")
    return extensions


class BuildWithProgress(build_ext):
    def build_extension(self, extension: Extension) -> None:
        built = self.get_ext_fullpath(extension.name)
        if newer_group([*extension.sources, *extension.depends], built, "newer"):
            print(f"  compiling {extension.name}\n", end="", flush=True)  # one write a thread
        try:
            super().build_extension(extension)
        except (CompileError, PlatformError) as error:
            raise CompileError(f"{error}\n{NO_COMPILER}") from None


setup(
    # The Makefile compiles in a step of its own, which redoes only what has changed.
    ext_modules=[] if os.environ.get("CHANGEMON_SKIP_COMPILE") else compiled_modules(),
    cmdclass={"build_ext": BuildWithProgress},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
