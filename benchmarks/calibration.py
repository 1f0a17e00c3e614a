"""`calibrated` against the formula on every model of the paper and on harder ones, with fresh replications.

python benchmarks/calibration.py [N] takes every Nth cell. All of them take about 20 minutes on two cores.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from peakstaff.analysis.selection import describe
from peakstaff.calibration.error_scale import tolerance
from peakstaff.config.load import load_config
from peakstaff.pipeline.project import PIPELINE
from peakstaff.pipeline.single_cell import simulated_chain
from peakstaff.pipeline.study import checked_cells
from peakstaff.pipeline.tasks.cells import Cell

REPLICATIONS = 6000


def cells() -> list[Cell]:
    configs = [PIPELINE / "config/paper.yaml", Path(__file__).with_name("hard_cases.yaml")]
    found = [cell for path in configs for own in checked_cells(load_config([path])).values() for cell in own]
    return list({(c.system, c.policy): c for c in found if c.policy.method == "srs" and not c.policy.offset}.values())


def compare(cell: Cell) -> tuple[Cell, dict[str, Any], dict[str, Any]]:
    rows = []
    for method in ("srs", "calibrated"):
        (result,) = simulated_chain(
            replace(cell, policy=replace(cell.policy, method=method), replications=REPLICATIONS, half_width=None)
        )
        rows.append(result.summary_row() | {"reached": result.staffing.calibration.get("reached")})
    return cell, rows[0], rows[1]


def main(stride: int) -> None:
    results = []
    with ProcessPoolExecutor() as pool:
        for cell, formula, calibrated in pool.map(compare, cells()[::stride]):
            assert cell.target
            shown = [f"{row[key]:+.4f}" for key in ("miss", "rms_deviation") for row in (formula, calibrated)]
            outside = abs(calibrated["miss"]) > (0.005 if cell.target.measure == "pod" else tolerance(cell.target))
            ratio = calibrated["rms_deviation"] / formula["rms_deviation"]
            marks = {"OUTSIDE": outside, "WORSE": ratio > 1, "(reported unreachable)": not calibrated["reached"]}
            flags = [mark for mark, applies in marks.items() if applies]
            name = describe(cell.axes, ["arrivals", "service", "patience", "rate", "mean_rate", "target", "alpha"])
            print("miss {} to {}, rms {} to {}".format(*shown), name, *flags, flush=True)
            results.append((outside, ratio))
    ratios = sorted(ratio for _, ratio in results)
    print(f"{len(results)} cells; {sum(outside for outside, _ in results)} outside the tolerance")
    print(f"RMS over the formula's: median {ratios[len(ratios) // 2]:.2f}, highest {ratios[-1]:.3f},", end=" ")
    print(f"above 1 in {sum(ratio > 1 and not math.isclose(ratio, 1) for ratio in ratios)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
