import hashlib

import numpy as np
import pytest


def commit(number):
    return hashlib.sha1(str(number).encode()).hexdigest()[:10]


def history(seed=0, **levels):
    """A long table, with 1% of noise. Each benchmark's levels begin at the first commit."""
    random, lines = np.random.default_rng(seed), ["commit,benchmark,seconds"]
    for number in range(max(map(len, levels.values()))):
        for name, own in levels.items():
            if number < len(own):
                lines.append(f"{commit(number)},{name},{own[number] * random.normal(1, 0.01):.5f}")
    return "\n".join([*lines, ""])


@pytest.fixture
def gate(changemon, saved):
    def run(levels, *flags, seed=0):
        path = saved(history(seed, parse=levels, calm=[3] * len(levels)))
        return changemon("gate", path, *flags)

    return run


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("before", "after"), [(100, 1), (100, 2), (15, 2), (100, 60)])
def test_a_slower_build_fails_each_time_and_names_the_commit(gate, before, after, seed):
    for _ in range(2):
        ran = gate([1] * before + [2] * after, "--format", "jsonl", seed=seed)
        [found] = ran.records
        assert (ran.status, found["series"]) == (3, "parse")
        assert [step["commit"] for step in found["steps"]] == [commit(before)]
        assert found["percent"] == pytest.approx(100, abs=8)


def test_small_steps_add_up_and_are_named(gate):
    levels = [1] * 60 + [1.05**step for step in range(1, 9) for _ in range(10)]
    ran = gate(levels, "--min-change", "10%", "--format", "jsonl")
    named = [step["commit"] for step in ran.records[0]["steps"]]
    assert (ran.status, named) == (3, [commit(number) for number in range(60, 140, 10)])
    assert gate(levels[:70], "--min-change", "10%").status == 0


@pytest.mark.parametrize("levels", [[1] * 80, [1] * 50 + [2] * 20 + [1], [2] * 50 + [1] * 20])
def test_what_is_steady_mended_or_faster_passes(gate, levels):
    ran = gate(levels)
    assert (ran.status, ran.out) == (0, "")
    assert "0 regressions in 2 benchmarks" in ran.err


def test_a_gain_that_has_lasted_must_be_kept(gate):
    assert gate([2] * 50 + [1] * 20 + [1.5]).status == 3


@pytest.mark.parametrize("name", [commit(50), commit(50)[:7], commit(50) + "abc", commit(60)])
def test_an_accepted_regression_passes_and_a_later_one_does_not(gate, name):
    levels = [1] * 50 + [2] * 20
    assert gate(levels, "--accept", name).status == 0
    [found] = gate([*levels, 3], "--accept", name, "--format", "jsonl").records
    assert [step["commit"] for step in found["steps"]] == [commit(70)]


def test_an_unknown_commit_accepts_nothing(gate):
    ran = gate([1] * 50 + [2] * 20, "--accept", "beef")
    assert (ran.status, "no result is of the commit 'beef'" in ran.err) == (3, True)


def test_higher_can_be_better(gate):
    assert gate([1] * 50 + [2], "--higher-is-better", "par*").status == 0
    [found] = gate([2] * 50 + [1], "--higher-is-better", "par*", "--format", "jsonl").records
    assert (found["before"], found["after"]) == pytest.approx((2, 1), rel=0.04)


def test_a_removed_benchmark_fails_no_build(changemon, saved):
    ran = changemon("gate", saved(history(old=[1] * 30 + [2] * 5, kept=[1] * 60, new=[1] * 3)))
    assert ran.status == 0
    assert "have no result: 'old'" in ran.err
    assert "fewer than 8 results: 'new'" in ran.err


def test_without_commits_it_counts_samples(changemon, saved):
    path = saved(
        "".join(f"{level + number % 3 / 100}\n" for number, level in enumerate([1] * 30 + [2]))
    )
    assert "at sample 30: " in changemon("gate", path).out
    assert changemon("gate", path, "--accept", 30).status == 0


def test_in_markdown_a_name_stays_text(changemon, saved):
    path = saved(history(**{"@team|<b>": [1] * 30 + [2], "calm": [1] * 31}))
    lines = changemon("gate", path, "--format", "markdown").out.splitlines()
    assert lines[0] == "**1 regression** in 2 benchmarks"
    assert lines[4].startswith("| `@team\\|<b>` | 1.0")
    assert f"| `{commit(30)}`: 1.0" in lines[4]


def wide_history():
    return ["commit,parse", *(f"{commit(n)},{1 + n % 3 / 100}" for n in range(40))]


def test_a_row_of_totals_is_no_build(changemon, saved):
    ran = changemon("gate", saved("\n".join([*wide_history(), "Total,40.39\n"])))
    assert ran.status == 0
    assert "line 42" in ran.err
    assert "sums up others" in ran.err


def test_a_column_that_always_says_mean_loses_no_row(changemon, saved):
    rows = (f"mean,{1 + n % 3 / 100 + (n > 37)}\n" for n in range(40))
    assert changemon("gate", saved("".join(["statistic,parse\n", *rows]))).status == 3


@pytest.mark.parametrize("fault", ["#DIV/0!", "inf", "about 1.01"])
def test_a_faulty_first_result_is_no_header(changemon, saved, fault):
    header, *rows = wide_history()
    lines = [header, f"{commit(-1)},{fault}", *rows, f"{commit(40)},2\n"]
    ran = changemon("gate", saved("\n".join(lines)), "--format", "jsonl")
    assert [found["series"] for found in ran.records] == ["parse"]
    assert fault != "#DIV/0!" or "line 2" in ran.err
