"""Where everything goes under results/. The rules in workflow/rules/ spell out the same paths."""

RESULTS = "results"
STORE = f"{RESULTS}/store"
SET_ASIDE = "set-aside"  # in the store: what lay where a stored file belongs

# `key` is a digest of everything that decides a stored file's content, code included.
SCHEDULE = f"{STORE}/schedules/{{key}}.json"
CALIBRATED = f"{STORE}/calibrated/{{key}}.json"
SHARD = f"{STORE}/shards/{{key}}/{{first}}-{{last}}.parquet"
INFLOW = f"{STORE}/inflows/{{key}}.json"
# With `precision`, these list the shards that a job chose to simulate.
LANE = f"{STORE}/lanes/{{key}}.json"
PRECISE = f"{STORE}/precise/{{key}}.json"
DISPERSION = f"{STORE}/dispersion/{{key}}.parquet"
READING = f"{STORE}/readings/{{key}}.parquet"
FIT = f"{STORE}/fits/{{key}}.parquet"
PLAN = f"{STORE}/plans/{{key}}.parquet"
REPLAY = f"{STORE}/replays/{{key}}.parquet"
SHIFTS = f"{STORE}/shifts/{{key}}.parquet"
SHARED_POOL = TEAMS = f"{STORE}/teams/{{key}}.parquet"  # copies of a released Snakefile use the second name
CHECKS = f"{STORE}/checks/{{key}}.parquet"
ARCHIVE = f"{RESULTS}/archives/peakstaff-{{key}}.zip"

# A product is a folder of tables or figures. It goes by the name of the list of their checksums.
LISTING = "checksums.json"
SUMMARY = f"{STORE}/summaries/{{key}}/{LISTING}"
FIGURE = f"{STORE}/figures/{{key}}/{LISTING}"
TABLE = f"{STORE}/tables/{{key}}/{LISTING}"
PLAN_TABLES = f"{STORE}/plan_tables/{{key}}/{LISTING}"
PLAN_PAGE = f"{STORE}/plan_pages/{{key}}/{LISTING}"  # or what is drawn for it
CHARTS = "charts.json"  # the images that a page embeds

# The copies that people open, in the folder of an experiment or plan.
PUBLISHED = f"{RESULTS}/{{name}}"
SAVED_CONFIG = "config.yaml"
SUMMARY_FILES = (
    "summary.csv",
    "summary.parquet",
    "timeseries.parquet",
    "calibration.csv",
    "differences.csv",
    "groups.csv",
    "head_counts.csv",
)
SOURCES = "sources.json"  # the stored files behind a plan, by which `track` finds them
PLAN_FILES = (
    "plan.csv",
    "dated.csv",
    "backtest.csv",
    "backtest_days.csv",
    "expected.csv",
    "observed.csv",
    "fit.csv",
    "notes.txt",
    "verdict.txt",
    "plan.xlsx",
    SOURCES,
)
SHIFTS_FILE = "shifts.csv"
GROUPS_FILE = "groups.csv"
BACKLOG_FILES = ("backlog.png", "backlog.pdf")
PLAN_FIGURES = ("demand", "burstiness", "plan", "backtest", "observed")
