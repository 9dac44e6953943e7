"""Compiles every module that has C declarations (a .pxd) beside it."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-adds would round differently from Python, and both must give the same alerts.
FLAGS = [] if os.name == "nt" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}

sources = [
    declarations.with_suffix(".py")
    for package in ("monitor", "connectors")
    for declarations in sorted(Path(package).rglob("*.pxd"))
]
extensions = cythonize(
    [
        Extension(".".join(path.with_suffix("").parts), [path.as_posix()], extra_compile_args=FLAGS)
        for path in sources
    ],
    build_dir="build",
    compiler_directives=DIRECTIVES,
)
for extension in extensions:
    extension.optional = True  # without a C compiler, the same files run as Python

setup(ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})
