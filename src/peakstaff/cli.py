"""The `peakstaff` command. Each subcommand imports what it needs, and only then."""

import argparse
import math
import os
import re
import signal
import sys
from pathlib import Path

from peakstaff.errors import InputError, explain

PARTIAL_ROSTER = 3  # the exit status
STAFF_OPTIONS = {
    "arrivals": 'the arrival process, like M or "H2(1,4)" (default M)',
    "service": 'service times, like 5min, M or "LN(1,4)" (default M)',
    "patience": 'patience, like 3min or "M(4)" (default none)',
    "mean_rate": "arrivals per unit of time; write it like 100/h if the times have units",
    "alpha": "the target's value",
    "target": "the measure to hold at alpha (default pod), or with its value, like 80/20 or '{mean_wait: 15s}'",
    "answer_within": "the service level's time limit",
    "method": "srs (default), poisson, garnett, ol, psa, lagged_psa, constant or erlang",
    "rate": "constant, or a mapping like '{amplitude: 0.5, frequency: 1}' (default the paper's sinusoid)",
    "interval": "hold staffing constant for this long at a time",
    "offset": "servers added",
    "min_servers": "the fewest servers (default 1)",
    "max_occupancy": "a cap on offered load / servers",
    "queues": "several queues, like '{A: {mean_rate: 30}, B: {mean_rate: 10, alpha: 0.05}}'",
    "groups": "who serves them: separate, or like '{team: {serves: [B, A], order: priority}}'",
    "load_from": "past (default) or empty",
    "horizon": "the end of the table (default 96)",
}
PLAN_OPTIONS = {
    "target": "like 80/20 for 80%% answered within 20 s (the default), or '{abandon: 2%%}'",
    "service": "the average handle time, like 5min; needed if the file has no durations",
    "patience": "how long customers wait on average before giving up, like 3min",
    "shrinkage": "the share of paid time spent on breaks, training and absence, like 30%%",
    "confidence": "the chance that this plan meets its target, like 90%%",
    "groups": "with --queue: separate for a team each, or groups as in a config; by default one team serves all",
    "shifts": "a file of shift rules, to turn the plan into shifts",
}


def _init(arguments: argparse.Namespace) -> None:
    from peakstaff.pipeline.project import initialize

    for name in initialize(arguments.folder, plan=arguments.plan):
        print(f"wrote {arguments.folder / name}")
    print("Edit config/config.yaml, then run `peakstaff run` in that folder.")


def _run(flags: list[str]) -> None:
    from peakstaff.pipeline.project import CONFIG, snakemake_command

    elsewhere = ("--configfile", "-d", "--directory", "-h", "--help", "--version")
    if not Path(CONFIG).exists() and not any(flag.startswith(elsewhere) for flag in flags):
        raise InputError(f"there is no {CONFIG} here; run `peakstaff init`, or give --configfile")
    os.execv(sys.executable, snakemake_command(flags))


def _as_option(key: re.Match[str]) -> str:
    option = "--" + key[2].replace("_", "-")
    return f"'{option}" if key[1] == "'" else f"{option}:"


def _staff(arguments: argparse.Namespace) -> None:
    from peakstaff.api import staff
    from peakstaff.config.document import read_value

    given = {key: getattr(arguments, key) for key in STAFF_OPTIONS if getattr(arguments, key) is not None}
    try:
        table = staff(**{key: read_value(text, f"--{key.replace('_', '-')}") for key, text in given.items()})
    except InputError as error:  # name the options, not the config's keys
        named = re.sub(r"(staff\(\): |')(\w+):", _as_option, str(error))
        raise InputError(named) from None
    for warning in table.attrs["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    if arguments.csv:
        print(table.to_csv(index=False), end="")
    else:
        heading = f"peakedness z = {table.attrs['z']:.4g}"
        if not math.isnan(table.attrs["beta"]):
            heading += f", quality of service β = {table.attrs['beta']:.4g}"
        print(heading + (f"; times in {table.attrs['unit']}" if table.attrs["unit"] else ""))
        print(table.to_string(index=False, float_format="{:.3f}".format))


def _print_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _read(arguments: argparse.Namespace) -> None:
    from peakstaff.config.command_line import checked_plan, settings_of
    from peakstaff.reading import ReadOptions, read_file
    from peakstaff.reports.preview import interval_table, preview
    from peakstaff.reports.wording.notices import warnings_among

    plan = checked_plan({"data": arguments.files, **settings_of(arguments.set)}, "peakstaff read", needs_target=False)
    reading = read_file(plan.data, plan.kind, ReadOptions.of(**plan.reading()))
    shown = [preview(reading, plan.answer_within)]
    if plan.roster:
        shown.append(preview(read_file(plan.roster.data, "roster", ReadOptions.of(**plan.roster.reading()))))
    if arguments.csv:
        _print_warnings(warnings_among(reading.account.notices))
        print(interval_table(reading).to_csv(index=False, float_format="%.10g"), end="")
    else:
        print(*shown, sep="\n\n")


def _plan(arguments: argparse.Namespace) -> None:
    from peakstaff.config.command_line import queues_of, settings_of, with_keys_in_place
    from peakstaff.pipeline.plans.in_project import RESULTS, plan_in
    from peakstaff.pipeline.project import CONFIG
    from peakstaff.reports.closing_summary import plan_summary

    flags = [f"{key}={getattr(arguments, key)}" for key in PLAN_OPTIONS if getattr(arguments, key) is not None]
    files = arguments.files if len(arguments.files) > 1 else arguments.files[0]
    stem = re.sub(r"[^\w-]+", "_", Path(arguments.files[0]).name.partition(".")[0]).strip("_-")
    folder = arguments.out or Path(f"{stem or 'staffing'}-plan")
    settings = {"data": files, **queues_of(arguments.queue), **settings_of([*flags, *arguments.set])}
    if plan_in(folder, with_keys_in_place(settings), "peakstaff plan", quietly=False).returncode:
        sys.exit(1)
    results = folder / RESULTS
    print(*plan_summary(results), "", sep="\n")
    for label, file in (
        ("Page", "plan.html"),
        ("Workbook", "plan.xlsx"),
        ("Table", "dated.csv"),
        ("Groups", "groups.csv"),
        ("Shifts", "shifts.csv"),
        ("Notes", "notes.txt"),
    ):
        if (results / file).exists():
            print(f"{label + ':':<10}{results / file}")
    print(f"To change it, edit {folder / CONFIG} and run `peakstaff run` in {folder}.")


def _track(arguments: argparse.Namespace) -> None:
    from peakstaff.config.command_line import settings_of
    from peakstaff.pipeline.plans.tracked import track_in
    from peakstaff.reports.tracking.advice import advice, tracking_table

    settings = {"data": arguments.files, **settings_of(arguments.set)}
    done = track_in(arguments.plan, settings, arguments.now, "peakstaff track")
    words = sys.stderr if arguments.csv else sys.stdout
    if arguments.csv:
        print(tracking_table(done.status.rows).to_csv(index=False, float_format="%.10g"), end="", flush=True)
    print(*advice(done.status).lines, sep="\n", file=words, flush=True)
    done = done.with_page_written()
    _print_warnings(done.warnings)
    if done.page:
        print(f"Page: {done.page}", file=words)


def _shifts(arguments: argparse.Namespace) -> None:
    from peakstaff.config.command_line import checked_plan, settings_of, split_shift_settings
    from peakstaff.config.shifts import read_rules
    from peakstaff.reading import ReadOptions
    from peakstaff.reading.kinds.people_needed import read_need
    from peakstaff.reports.roster_text import roster_listing, roster_summary, shortage_listing
    from peakstaff.reports.wording.notices import notes_among, warnings_among
    from peakstaff.shifts.cover import best_cover
    from peakstaff.shifts.need import Need

    of_rules, of_table = split_shift_settings(settings_of(arguments.set))
    source = checked_plan({"data": arguments.table, **of_table}, "peakstaff shifts", needs_target=False)
    table = read_need(source.data, ReadOptions.of(**source.reading()))
    rules = read_rules(arguments.rules, of_rules, whole_days=table.in_whole_days).rules()
    account = table.account
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the solver does not return to Python to hear Ctrl-C
    try:
        roster = best_cover(Need.of(table.rows, by_weekday=rules.knows_weekdays), rules)
    except InputError as error:
        raise InputError(f"{account.file}: {error}") from None
    summary = [*notes_among(account.notices), *roster_summary(roster, account.columns["people"][0])]
    if arguments.csv:
        print(
            roster.table().replace({"day": table.spellings}).to_csv(index=False, float_format="%.10g"),
            end="",
            flush=True,
        )
        print(*summary, sep="\n", file=sys.stderr)
    else:
        print(*roster_listing(roster), "", *summary, sep="\n", flush=True)
    _print_warnings(warnings_among(account.notices))
    if short := shortage_listing(roster):
        print(*short, sep="\n  ", file=sys.stderr)
        sys.exit(PARTIAL_ROSTER)


def _add_files(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files", metavar="file", nargs="+", help="a log of arrivals, counts per interval or a forecast"
    )
    meaning = "any key of a plan, dotted if nested, like date_order=dmy or columns.count='[Answered, Abandoned]'"
    command.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=meaning)


def _verify(arguments: argparse.Namespace) -> None:
    from peakstaff.storage.archive import verify

    faults = []
    for archive in arguments.archives:
        try:
            manifest = verify(archive)
        except (InputError, OSError) as error:
            faults.append(explain(error))
            continue
        made = f"peakstaff {manifest['versions']['peakstaff']}, format {manifest['format']}"
        print(f"{archive} is whole: {len(manifest['files']):,} files match their checksums ({made}).", flush=True)
    if faults:
        raise InputError("\nerror: ".join(faults))


def _restore(arguments: argparse.Namespace) -> None:
    from peakstaff.pipeline.project import scaffold, write_missing
    from peakstaff.pipeline.tasks.archiving import changed_jobs
    from peakstaff.storage.archive import restore
    from peakstaff.storage.ownership import WITHOUT_INPUTS

    WITHOUT_INPUTS.check(arguments.folder / name for name in scaffold())
    manifest = restore(arguments.archive, arguments.folder)
    write_missing(arguments.folder, scaffold())
    print(f"Restored {len(manifest['files']):,} files into {arguments.folder}; `snakemake` there continues the study.")
    if changed := changed_jobs(manifest):
        print(f"The code of these steps differs from the archive's, so a run repeats them: {', '.join(changed)}.")


def _parser() -> argparse.ArgumentParser:
    from peakstaff.storage.versions import __version__

    parser = argparse.ArgumentParser(prog="peakstaff", description="Staffing for time-varying, bursty demand.")
    parser.add_argument("--version", action="version", version=f"peakstaff {__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")

    plan = commands.add_parser("plan", help="from your files to a staffing plan, in one step")
    _add_files(plan)
    for key, meaning in PLAN_OPTIONS.items():
        plan.add_argument(f"--{key}", *(["--aht"] if key == "service" else []), help=meaning)
    meaning = "a queue in the file and its own target, like sales=80/20 or email=90/24h; give one for each queue"
    plan.add_argument("--queue", action="append", default=[], metavar="NAME=TARGET", help=meaning)
    plan.add_argument("--out", type=Path, metavar="FOLDER", help="for the project; default: the file's name and -plan")
    plan.set_defaults(command=_plan)

    track = commands.add_parser("track", help="compare the arrivals so far with a plan, and say what to do")
    _add_files(track)
    track.add_argument("--plan", type=Path, required=True, metavar="FOLDER", help="its project, or results/NAME in it")
    track.add_argument("--now", metavar="TIME", help="like '2027-03-01 10:00'; default: where the arrivals end")
    track.add_argument("--csv", action="store_true", help="print each interval as CSV, and all else to standard error")
    track.set_defaults(command=_track)

    init = commands.add_parser("init", help="write a starter config")
    init.add_argument("folder", nargs="?", type=Path, default=Path(), help="default: the current one")
    init.add_argument("--plan", action="store_true", help="start from an arrival file, with a synthetic example")
    init.set_defaults(command=_init)

    commands.add_parser("run", help="run the workflow; every flag and target goes to Snakemake")

    read = commands.add_parser("read", help="show what a plan would read from your files")
    _add_files(read)
    read.add_argument("--csv", action="store_true", help="print each half hour's arrivals, handle time and abandoned")
    read.set_defaults(command=_read)

    shifts = commands.add_parser("shifts", help="cover a table of people needed with the least costly shifts")
    shifts.add_argument("table", help="with the columns day or date, start and people; or a plan's dated.csv")
    shifts.add_argument("--rules", type=Path, required=True, metavar="FILE", help="the types of shift, in YAML")
    meaning = "a key of the rules, like time_limit=10s, or one that says how to read the table"
    shifts.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=meaning)
    shifts.add_argument("--csv", action="store_true", help="print the shifts as CSV, and all else to standard error")
    shifts.set_defaults(command=_shifts)

    staff = commands.add_parser("staff", help="print a staffing table for one model, without simulating")
    for key, meaning in STAFF_OPTIONS.items():
        staff.add_argument(f"--{key.replace('_', '-')}", help=meaning)
    staff.add_argument("--csv", action="store_true", help="print CSV")
    staff.set_defaults(command=_staff)

    verify = commands.add_parser("verify", help="check archives against their checksums")
    verify.add_argument("archives", metavar="archive", nargs="+", type=Path)
    verify.set_defaults(command=_verify)

    restore = commands.add_parser("restore", help="unpack an archive into a folder, ready to run and extend")
    restore.add_argument("archive", type=Path)
    restore.add_argument("folder", nargs="?", type=Path, default=Path(), help="default: the current one")
    restore.set_defaults(command=_restore)

    return parser


def main() -> None:
    try:
        if sys.argv[1:2] == ["run"]:
            _run(sys.argv[2:])
        arguments = _parser().parse_args()
        arguments.command(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os._exit(0)  # the reader, such as `head`, has seen enough
    except (InputError, OSError) as error:
        sys.exit(f"error: {explain(error)}")
