"""Write tests/data/exact_values.csv, the table against which the core is tested.

    python tools/exact_values.py

This takes a few minutes, or less with gmpy2 installed. It computes only the rows that the file
lacks, so an interrupted run can be resumed; delete the file to compute them all again. The cases
are in exact/cases.py, and the methods in exact/multiprecision.py and exact/extended.py.
"""

import csv
import sys
from pathlib import Path
from typing import Any

from exact.cases import all_cases
from exact.evaluate import exact_value
from mpmath import mp

TABLE = Path(__file__).parents[1] / "tests" / "data" / "exact_values.csv"
HEADER = ("statistic", "channel", "inputs", "value")


def as_text(values: dict[str, Any]) -> str:
    return " ".join(f"{name}={value}" for name, value in values.items())


def main() -> None:
    cases = {(c[0], as_text(c[1]), as_text(c[2])): c for c in all_cases()}
    known = {}
    if TABLE.exists():
        known = {tuple(row[:-1]): row[-1] for row in csv.reader(TABLE.read_text().splitlines())}
    try:
        for key, case in cases.items():
            if key not in known:
                known[key] = mp.nstr(exact_value(*case), 18, min_fixed=-3, max_fixed=6)
                print(*key, known[key], file=sys.stderr)
    finally:
        with TABLE.open("w", newline="") as file:
            rows = [(*key, known[key]) for key in cases if key in known]
            csv.writer(file, lineterminator="\n").writerows([HEADER, *rows])


if __name__ == "__main__":
    main()
