"""Reads samples from files and pipes, as people really save them.

Bytes (`stream`) become lines (`text`), lines become columns of cells (`delimited`, `json_lines`),
and cells become samples (`columns`, `times`, `numbers`), oldest first (`order`). `reader` joins
these steps. Each works on a block of lines at a time, which is what makes them quick.
"""
