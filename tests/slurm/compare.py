"""Inside run.sh's SLURM: the same grid on the cluster and locally."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
CONFIG = f"""\
replications: 60
shard_size: 20
horizon: 12
calibration_replications: 500
experiments:
  grid:
    arrivals: [H2(1,4), E2]
    service: LN(1,4)
    patience: M
    mean_rate: 10
    alpha: 0.2
    method: [srs, calibrated]
    figures: {{pod: {{}}}}
  other: {{arrivals: M, service: M, mean_rate: 10, alpha: 0.2, figures: {{}}}}
  chain:
    <<: {{arrivals: M, service: M, mean_rate: 30, alpha: 0.5, figures: {{}}}}
    then: [{{service: M, alpha: 0.2}}, {{service: D, alpha: 0.2}}]
    precision: 0.005
    replications: 1000000
    shard_size: 200
plans:
  desk:
    data: {ROOT}/config/examples/synthetic_forecast.csv
    alpha: 0.2
    shifts: {{types: {{short: {{length: 2h}}}}}}
"""
TABLES = ["grid/summary.csv", "grid/timeseries.parquet", "chain/summary.csv"]
TABLES += ["desk/plan.csv", "desk/backtest.csv", "desk/shifts.csv"]
# This SLURM keeps no accounts, and a test need not wait as politely as a real run.
ON_SLURM = ["--profile", ROOT / "profiles/slurm", "--slurm-status-command", "squeue", "--slurm-no-account"]
ON_SLURM += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]


def main(work):
    config = work / "config.yaml"
    config.write_text(CONFIG, encoding="utf-16")  # jobs must read what the main process could
    for name, flags in (("cluster", ON_SLURM), ("local", ["--quiet", "all"])):
        subprocess.run(
            ["snakemake", "-s", ROOT / "Snakefile", "-d", work / name, "--configfile", config, *flags], check=True
        )
    for table in TABLES:
        assert (work / "cluster/results" / table).read_bytes() == (work / "local/results" / table).read_bytes(), table

    jobs = subprocess.check_output(["scontrol", "--oneliner", "show", "jobs"], text=True).splitlines()
    for job in jobs:
        print(*re.findall(r"\b(?:JobId|JobState|TimeLimit|NumCPUs|MinMemoryNode|Comment)=\S+", job))
    batches = list(work.glob("cluster/results/logs/simulate/*.log"))
    assert all("JobState=COMPLETED" in job for job in jobs)
    assert 0 < sum("simulate_shard" in job for job in jobs) < len(batches), "short batches should share submissions"
    print(f"{len(jobs)} SLURM jobs gave the same numbers as a local run.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
