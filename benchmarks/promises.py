"""What plans promise against what their people deliver, for centres that are drawn at random.

    python benchmarks/promises.py [CENTRES] [--processes N]

The centres, and the simulator that shares no code with the planner, are those of tests/planning/test_delivery.py.
It fails if a promise is too high beyond sampling error, or a limit is broken.
"""

import argparse
import multiprocessing
import sys
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from delivery import TOLERANCE, broken_limits, plan_for, printed_staffing, promises_held
from drawn_centres import draw_centre


def check(seed: int) -> pd.DataFrame:
    """A row for each queue of one drawn centre."""
    centre = draw_centre(seed)
    plan = plan_for(centre, seed)
    staffing = printed_staffing(centre, plan)
    held: pd.DataFrame = promises_held(centre, plan, staffing, seed).rename_axis("queue").reset_index()
    features = {"shrinkage": bool(centre.shrinkage), "shared groups": bool(centre.groups)}
    features |= {key: key in centre.other_keys for key in ("shifts", "max_servers", "confidence")}
    return held.assign(seed=seed, breaks_limit=bool(broken_limits(centre, staffing)), **features)


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Promised less delivered, for all queues and for those with each feature."""
    features = rows.columns[rows.columns.tolist().index("breaks_limit") + 1 :]
    parts = {"all": rows, **dict(list(rows.groupby("queue"))), **{name: rows[rows[name]] for name in features}}
    table = {}
    for name, part in parts.items():
        excess = part["expected"] - part["delivered"]
        figures = len(part), excess.mean(), excess.std(), (excess > TOLERANCE).sum(), part["unexplained"].max()
        table[name] = dict(zip(("queues", "mean", "deviation", "too high", "most unexplained"), figures, strict=True))
    return pd.DataFrame.from_dict(table, "index")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("centres", nargs="?", type=int, default=200)
    parser.add_argument("--processes", type=int, default=2)
    options, parts = parser.parse_args(), list[pd.DataFrame]()
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        for part in pool.imap_unordered(check, range(options.centres)):
            print(part.round(3).to_csv(index=False, header=not parts), end="", file=sys.stderr, flush=True)
            parts.append(part)
    rows = pd.concat(parts, ignore_index=True)
    print(summary(rows).round(3).to_string())
    if len(failed := rows[(rows["unexplained"] > TOLERANCE) | rows["breaks_limit"]]):
        raise SystemExit(f"Not kept:\n{failed.round(3).to_string()}")


if __name__ == "__main__":
    main()
