from pathlib import Path

# Doctests are collected from source files, and a compiled module is imported from another file.
collect_ignore = [
    str(declarations.with_suffix(".py"))
    for package in ("monitor", "connectors")
    for declarations in (Path(__file__).parent / package).rglob("*.pxd")
]
