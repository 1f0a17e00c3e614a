"""From a document to a valid config, finding every mistake in one pass."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from peakstaff.config.distributions import Definition
from peakstaff.config.document import Document, Location, read_document, undotted
from peakstaff.config.exhibits import STANDARD_FIGURES, Figure, Table
from peakstaff.config.fields import Choice, Name, Section, problems, setting, sort_keys
from peakstaff.config.grid import CASE_KEYS, Conflicts, Grid
from peakstaff.config.plan import Plan
from peakstaff.config.planner_words import PlannerWords, in_standard_words
from peakstaff.config.resolved import definitions_used, resolved_grids, resolved_section
from peakstaff.errors import InputError
from peakstaff.model.notation import counted, parse_distribution

RESERVED = ("store", "archives", "logs", "readme.md")
# The top-level keys that plans share with experiments. The others are times, which only in plans carry units.
PLAN_DEFAULTS = ("seed", "alpha", "target", "abandoners", "min_servers", "max_occupancy")
MOST_PROBLEMS_SHOWN = 50
Model = TypeVar("Model", bound=Section)
Layer = tuple[Location, Mapping[str, Any]]


class Exhibits(Section):
    figures: dict[Name, Figure] = setting(
        STANDARD_FIGURES,
        "Figures by name, in place of the standard `pod`, `staffing` and `targets`.",
    )
    tables: dict[Name, Table] = setting({}, "Further tables by name.")


TOP_LEVEL_KEYS = (*Grid.model_fields, *Exhibits.model_fields, "experiments", "plans", "distributions")


@dataclass
class Experiment:
    grids: list[Grid]  # one for each case; they differ in their axes alone
    exhibits: Exhibits


@dataclass
class Config:
    document: Document
    distributions: dict[str, Choice] = field(default_factory=dict)
    experiments: dict[str, Experiment] = field(default_factory=dict)
    plans: dict[str, Plan] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)  # every file that it names

    def resolved(self, only: str | None = None) -> dict[str, Any]:
        """A config that gives the same results, with every default written out; of one name's tables if `only`."""
        experiments = {
            name: resolved_grids(each.grids) | ({} if only else each.exhibits.model_dump(exclude_none=True))
            for name, each in self.experiments.items()
            if only in (None, name)
        }
        plans = {name: resolved_section(plan) for name, plan in self.plans.items() if only in (None, name)}
        named = {name: found.written for name, found in self.distributions.items()}
        distributions = definitions_used([experiments, plans], named) if only else named
        sections = {"distributions": distributions, "experiments": experiments, "plans": plans}
        return {key: section for key, section in sections.items() if section}

    def raise_problems(self) -> None:
        found = self.document.problems
        if found:
            lines = [f"The config has {counted(len(found), 'mistake')}:", *found[:MOST_PROBLEMS_SHOWN]]
            if len(found) > MOST_PROBLEMS_SHOWN:
                lines.append(f"... and {len(found) - MOST_PROBLEMS_SHOWN} more")
            raise InputError("\n  ".join(lines))


def _conflicts(section: object, origins: Mapping[str, Location]) -> Conflicts:
    if isinstance(section, Grid | Plan):
        yield from section.conflicts()
        if section.alpha and not section.uses_alpha and origins["alpha"] == origins.get("target"):
            yield ("alpha", "target", "queues"), "every target has its own value, so this is unused; remove it"


class Loader:
    def __init__(self, document: Document) -> None:
        self.document, self.complain = document, document.complain
        self.config = Config(document)
        self.named: dict[str, Choice | None] = {}
        folders = [path.parent for path in document.sources]
        self.context = {"named": self.named, "folders": folders, "inputs": self.config.inputs}

    def mapping(self, location: Location, written: Any) -> dict[str, Any]:
        if written is not None and not isinstance(written, dict):
            self.complain(location, "expected keys with values, indented under this one")
        return written if isinstance(written, dict) else {}

    def keys(self, location: Location, written: Any, known: Sequence[str]) -> dict[str, Any]:
        values, found = sort_keys(undotted(self.mapping(location, written), known), known)
        for key, message in found:
            self.complain((*location, *key), message)
        return values

    def names(self, section: str, written: Any, taken: set[str]) -> Iterator[tuple[str, Any]]:
        for name, value in self.mapping((section,), written).items():
            try:
                TypeAdapter(Name).validate_python(name)
            except ValidationError as error:
                self.complain((section, name), next(problems(error))[1])
            if str(name).lower() in taken:
                self.complain((section, name), "this name is reserved or already used, whatever its case; rename it")
            taken.add(str(name).lower())
            yield str(name), value

    def validate(self, model: type[Model], layers: Sequence[Layer], *, whole: bool = True) -> Model | None:
        """Later layers override earlier ones, and a mistake is reported in the layer that made it.

        Keys with mistakes are then left out, so that conflicts among the others are found too.
        """
        values = {key: value for _, layer in layers for key, value in layer.items() if key in model.model_fields}
        origins = {key: location for location, layer in layers for key in layer}
        found: list[tuple[Location, str]] = []
        section: Model | None = None
        try:
            section = model.model_validate(values, context=self.context)
        except ValidationError as error:
            found = list(problems(error))
        failed = {str(location[0]) for location, _ in found}
        if failed:
            with contextlib.suppress(ValidationError):
                section = model.model_validate(
                    {k: v for k, v in values.items() if k not in failed}, context=self.context
                )
        if whole:
            conflicts = [(keys[0], text) for keys, text in _conflicts(section, origins) if failed.isdisjoint(keys)]
            found += [(key if isinstance(key, tuple) else (key,), text) for key, text in conflicts]
        for location, message in found:
            self.complain((*origins.get(str(location[0]), layers[-1][0]), *location), message)
        return None if found else section

    def define(self, name: str, written: Any) -> None:
        with contextlib.suppress(InputError):
            parse_distribution(name)
            self.complain(("distributions", name), "this name is part of the notation; choose another")
            return
        self.named[name] = None
        try:
            found = TypeAdapter(Definition).validate_python(written, context=self.context)
            self.named[name] = self.config.distributions[name] = found
        except ValidationError as error:
            for location, message in problems(error):
                self.complain(("distributions", name, *location), message)

    def experiment(self, name: str, written: Any, top: dict[str, Any]) -> None:
        here = ("experiments", name)
        own = self.keys(here, written, [*Grid.model_fields, *Exhibits.model_fields, "cases"])
        layers: list[Layer] = [((), top), (here, own)]
        cases = own.get("cases") or []
        if not isinstance(cases, list):
            self.complain((*here, "cases"), "expected a list, like [{arrivals: M}, {arrivals: D, service: D}]")
            return
        places = [(*here, "cases", index) for index in range(len(cases))]
        stacks = [
            [*layers, (place, self.keys(place, case, CASE_KEYS))] for place, case in zip(places, cases, strict=True)
        ]
        grids = [self.validate(Grid, stack) for stack in stacks or [layers]]
        if all(grid and "given" not in grid.method for grid in grids):
            groups = [(name, keys) for grid in grids if grid for name, keys in (grid.groups or {}).items()]
            holders = [("groups", name) for name, keys in groups if keys.schedule and "groups" in own]
            for holder in [(), *holders] if "schedule" in own else holders:
                self.complain((*here, *holder, "schedule"), "no method here uses it; add 'method: given', or remove it")
        elif "schedule" in own and all(grid and grid.leaves_schedule_to_groups for grid in grids):
            self.complain((*here, "schedule"), "each group has its own, so this is unused; remove it")
        exhibits = self.validate(Exhibits, layers)
        if exhibits and all(grids):
            self.config.experiments[name] = Experiment([grid for grid in grids if grid], exhibits)

    def _in_standard_words(self, location: Location, written: dict[str, Any]) -> dict[str, Any]:
        if "aht" in written and not self.validate(PlannerWords, [(location, {"aht": written["aht"]})]):
            written = written | {"aht": None}
        return in_standard_words(written, lambda key, message: self.complain((*location, key), message))

    def plan(self, name: str, written: Any, defaults: dict[str, Any], *, whole: bool = True) -> Plan | None:
        here = ("plans", name)
        layers = [((), defaults), (here, self.keys(here, written, list(Plan.model_fields)))]
        return self.validate(Plan, [(place, self._in_standard_words(place, own)) for place, own in layers], whole=whole)

    def load(self) -> Config:
        top = self.keys((), self.document.values, TOP_LEVEL_KEYS)
        for name, written in self.names("distributions", top.get("distributions"), {"none"}):
            self.define(name, written)
        inherited = PLAN_DEFAULTS if top.get("experiments") else Plan.model_fields
        defaults = {key: top[key] for key in inherited if key in top}
        self.validate(Grid, [((), {key: top[key] for key in top if key not in defaults})], whole=False)
        taken = set(RESERVED)
        for name, written in self.names("experiments", top.get("experiments"), taken):
            self.experiment(name, written, top)
        for name, written in self.names("plans", top.get("plans"), taken):
            if plan := self.plan(name, written, defaults):
                self.config.plans[name] = plan
        if not top.get("experiments") and not top.get("plans"):
            self.complain((), "there is nothing to run; add an entry under 'experiments:' or 'plans:'")
        return self.config


def load_config(paths: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    """The valid parts of a config. Its mistakes wait in its document, for `raise_problems`."""
    return Loader(read_document(paths, overrides)).load()
