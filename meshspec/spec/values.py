"""The kinds of value in a spec. Once read, lengths are meters, rates Mbps and times hours."""

from pathlib import Path

Length = float
PositiveLength = float
Position = tuple[Length, Length]
Rate = float
PositiveRate = float
Duration = float
DataFile = Path
