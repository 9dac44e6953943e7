import random

from connectors.formats.influx import parse_line
from connectors.formats.reading import BadRecord
from tests.support.decoding import Decoding

influx = Decoding(format="influx")


def test_a_line_without_a_time_has_the_records():
    assert influx.samples(b"load,host=a value=2") == [('load{host="a"}', 1.5, 2)]


def test_a_bad_line_costs_only_itself():
    fault = influx.fault(b"a value=1 60\r\n# remark\n{oops}\nb value=2 60\n")
    assert (fault.reason, [reading[0] for reading in fault.readings]) == ("not_influx", ["a", "b"])


def test_an_empty_record_is_rejected():
    assert influx.fault(b" \n").reason == "no_value"


def test_the_short_way_for_plain_lines_agrees_with_the_full_parser():
    dice = random.Random(0)
    for _ in range(5000):
        line = list("cpu,host=a,dc=x idle=91.5,value=8i,n=3u 1767225600000")
        for _ in range(dice.randrange(3)):
            line[dice.randrange(len(line))] = dice.choice(["", *' ,="\\#it-7'])
        try:
            point = parse_line("".join(line))
            expected = [(name, value) for name, _, value in point.samples] if point else []
        except ValueError:
            expected = None
        try:
            found = [(name, value) for name, _, value in influx.samples("".join(line).encode())]
        except BadRecord as fault:
            found = expected if fault.reason == "bad_time" else None
        assert found == expected


def test_a_line_end_within_a_text_field_ends_no_line():
    record = b'job note="a\nb=1 \\"c\\"",ms=2 1767225600\njob note="d",ms=3 1767225660'
    assert [value for *_, value in Decoding(format="influx").samples(record)] == [2, 3]
