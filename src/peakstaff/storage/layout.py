"""Where everything goes under results/. The rules and the study share these patterns."""

RESULTS = "results"
STORE = f"{RESULTS}/store"
LOGS = f"{RESULTS}/logs"

# `key` is a digest of everything that decides a stored file's content, code included.
SCHEDULE = f"{STORE}/schedules/{{key}}.json"
CALIBRATED = f"{STORE}/calibrated/{{key}}.json"
SHARD = f"{STORE}/shards/{{key}}/{{first}}-{{last}}.parquet"
DISPERSION = f"{STORE}/dispersion/{{key}}.parquet"
READING = f"{STORE}/readings/{{key}}.parquet"
FIT = f"{STORE}/fits/{{key}}.parquet"
PLAN = f"{STORE}/plans/{{key}}.parquet"
REPLAY = f"{STORE}/replays/{{key}}.parquet"
ARCHIVE = f"{RESULTS}/archives/peakstaff-{{key}}.zip"

# Files with fixed names. An empty marker, named by the same kind of digest, says what they were made from.
_NAMED = f"{RESULTS}/{{name}}"
MARKER = f"{_NAMED}/.made-from/{{product}}/{{key}}"
SUMMARY = [f"{_NAMED}/{file}" for file in ("summary.csv", "summary.parquet", "timeseries.parquet", "config.yaml")]
CALIBRATION_LOG = f"{_NAMED}/calibration.csv"
FIGURE = [f"{_NAMED}/figures/{{figure}}.png", f"{_NAMED}/figures/{{figure}}.pdf"]
TABLE = [f"{_NAMED}/tables/{{table}}.csv", f"{_NAMED}/tables/{{table}}.html"]
PLAN_TABLES = [f"{_NAMED}/{file}" for file in ("plan.csv", "backtest.csv", "fit.csv", "notes.txt", "config.yaml")]
PLAN_PAGE = f"{_NAMED}/plan.html"
PLAN_FIGURES = ("demand", "burstiness", "plan", "backtest")

SPECS = ".snakemake/peakstaff/specs"
OUTDATED = ".snakemake/peakstaff/outdated"
CHECKED = ".snakemake/peakstaff/checked"


def log(name: str) -> str:
    return f"{LOGS}/{name}.log"
