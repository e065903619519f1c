"""Quantities, however they are spelled."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meshspec.files.hints import BadValueError
from meshspec.files.units import LENGTH, RATE, TIME

DIMENSIONS = st.sampled_from([LENGTH, RATE, TIME])
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


@pytest.mark.parametrize(
    "text",
    [
        *("200kbps", "200 kbit/s", "0.2 Mb/s", "200 Kbps", "200 KBPS", "0.2 MBit/s", "0,2 Mbps"),
        *("200\xa0kb/s", " 2e5 bps ", "0.0002 Gbps", ".2 mbps", "200 000 bit/s"),
    ],
)
def test_spellings_of_one_rate(text):
    assert RATE.read(text) == 0.2


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        (LENGTH, "100 ft", 30.48),
        (LENGTH, "12 in", 0.3048),
        (LENGTH, "−1.5 km", -1500),
        (LENGTH, "1,234.5 Metres", 1234.5),
        (LENGTH, "7 mm", 0.007),
        (TIME, "90 min", 1.5),
        (TIME, "5 years", 43_800),
    ],
)
def test_conversion_is_exact(dimension, text, value):
    assert dimension.read(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "bytes") for text in ("2 MB/s", "2 kBps", "2 MB", "2 MiB/s", "2 Mbyte/s")),
        *((text, "not a number") for text in ("nan Mbps", "inf Mbps", "Mbps", "1.2.3 Mbps", "")),
        ("1,234 kbps", "ambiguous"),
        ("200", "needs its unit"),
        ("200 m", "not a unit"),
        ("1e9999 bps", "limit"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(BadValueError, match=cause):
        RATE.read(text)


@seeded
@given(DIMENSIONS, st.floats(-1e8, 1e8))
def test_what_is_written_reads_back(dimension, value):
    assert dimension.read(dimension.write(value)) == value


@seeded
@given(DIMENSIONS, st.text() | st.text("0123456789.,'e+- mkbpsB/h²٣"))
def test_any_text_gives_a_value_or_a_clear_error(dimension, text):
    try:
        value = dimension.read(text)
    except BadValueError as error:
        assert error.message and error.fix
    else:
        assert math.isfinite(value) and abs(value) <= dimension.largest
