"""The figures and tables that an experiment declares."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, ValidationInfo, model_validator

from peakstaff.analysis.columns import ROW_AXES, SUMMARY_VALUES, TIME_VALUES
from peakstaff.analysis.quantities import QUANTITIES
from peakstaff.config.distributions import Arrivals, Patience, Service
from peakstaff.config.document import standard_key
from peakstaff.config.fields import (
    NONE_ALLOWED,
    ONE_OR_MORE,
    REQUIRED,
    NonNegative,
    Number,
    Positive,
    Section,
    number,
    one_of,
    setting,
)
from peakstaff.config.targets import MEASURES
from peakstaff.errors import InputError, suggest
from peakstaff.model.notation import parse_number
from peakstaff.model.system import Takes
from peakstaff.staffing.methods import METHODS

Axis = Annotated[str, *one_of(ROW_AXES)]
SummaryValues = Annotated[list[Annotated[str, *one_of(SUMMARY_VALUES)]], ONE_OR_MORE]
Services = Annotated[list[Service], ONE_OR_MORE]
Variabilities = Annotated[list[NonNegative], ONE_OR_MORE]


class Where(Section):
    """Selects cells: each axis named here keeps only the values listed."""

    arrivals: Annotated[list[Arrivals], ONE_OR_MORE] | None = None
    service: Services | None = None
    patience: Annotated[list[Patience], ONE_OR_MORE] | None = None
    rate: Annotated[list[str], ONE_OR_MORE] | None = None
    mean_rate: Annotated[list[Positive], ONE_OR_MORE] | None = None
    target: Annotated[list[Annotated[str, *one_of(MEASURES)]], ONE_OR_MORE] | None = None
    alpha: Annotated[list[Positive], ONE_OR_MORE] | None = None
    method: Annotated[list[Annotated[str, *one_of(METHODS)]], ONE_OR_MORE] | None = None
    interval: Annotated[list[Annotated[Positive | None, NONE_ALLOWED]], ONE_OR_MORE] | None = None
    offset: Annotated[list[Number], ONE_OR_MORE] | None = None
    exponent: Annotated[list[Number], ONE_OR_MORE] | None = None
    stage: Annotated[list[Number], ONE_OR_MORE] | None = None
    takes: Annotated[list[Annotated[str, *one_of(Takes)]], ONE_OR_MORE] | None = None
    share: Annotated[list[Number], ONE_OR_MORE] | None = None
    upstream: Annotated[list[str], ONE_OR_MORE] | None = None
    queue: Annotated[list[str], ONE_OR_MORE] | None = None
    variant: Annotated[list[str], ONE_OR_MORE] | None = None

    def labels(self) -> dict[str, list[Any]]:
        """The values to keep, as they stand in the tables, in the order given."""
        return {axis: [getattr(value, "label", value) for value in values] for axis, values in self if values}


class Exhibit(Section):
    kind: str = setting(REQUIRED, "Which of these it is.")


class OfCells(Exhibit):
    where: Where = setting({}, "The cells to show, like `{alpha: [0.1, 0.5]}`, in this order.")


class Faceted(OfCells):
    lines: Annotated[list[Axis], ONE_OR_MORE] | None = setting(
        None,
        "The axes that colour tells apart: by default `method`, or else the first of the target, the other keys of "
        "staffing and the model that varies. Every other axis that varies makes panels, stage by stage.",
    )
    columns: Annotated[int, *number(1, 6, whole=True)] | None = setting(None, "Panels in a row.")


class TimePlot(Faceted):
    """Columns of `timeseries.parquet` over time, with intervals and target lines where they apply."""

    y: Annotated[list[Annotated[str, *one_of(("target", *TIME_VALUES))]], ONE_OR_MORE] = setting(
        "target",
        "The columns. `target` is whichever measure each cell targets; `servers` adds the load, and alone it "
        "stacks the head counts of any groups.",
    )
    between: Annotated[list[NonNegative], Field(min_length=2, max_length=2)] | None = setting(
        None, "`[from, to]`; the whole horizon by default."
    )


class TargetsPlot(Faceted):
    """Achieved against target, with intervals."""


class ComparePlot(OfCells):
    """Columns of `summary.csv` side by side, a row of marks for each case."""

    y: SummaryValues = setting(["miss", "rms_deviation", "mean_servers"], "The columns.")
    lines: Annotated[list[Axis], ONE_OR_MORE] = setting("method", "The axes that colour tells apart.")


class BetaPlot(Exhibit):
    """β√z against α. It needs no simulation."""

    service: Services = setting(REQUIRED, "One panel each.")
    arrival_scv: Variabilities = setting(REQUIRED, "Values of c_A²; one line each.")


class DispersionPlot(Exhibit):
    """The index of dispersion of simulated arrivals, against each model's c_A²."""

    arrivals: Annotated[list[Arrivals], ONE_OR_MORE] | None = setting(None, "By default the experiment's.")
    up_to: Annotated[float, *number(1, 1_000_000)] = setting(10_000, "The longest stretch, in expected arrivals.")


class Captioned(Exhibit):
    caption: str = setting("", "For the report and the table's own page.")


class SummaryTable(OfCells, Captioned):
    """Columns of `summary.csv`, with the axes that vary."""

    values: SummaryValues = setting(REQUIRED, "The columns.")
    across: Axis | None = setting(None, "An axis to spread across the columns instead of down the rows.")


class PeakednessTable(Captioned):
    """z by (3.5). It needs no simulation."""

    service: Services = setting(REQUIRED, "One column each.")
    arrival_scv: Variabilities = setting(REQUIRED, "Values of c_A²; one row each.")


class Claim(Section):
    """Published numbers: one, or a row of them along the one key that lists several values."""

    source: str = setting(REQUIRED, "Where it is printed.")
    printed: Annotated[list[str], ONE_OR_MORE] = setting(REQUIRED, "As printed: its digits give its precision.")
    quantity: Annotated[str, *one_of((*QUANTITIES, *SUMMARY_VALUES))] = setting(
        REQUIRED, "A column of `summary.csv`, or a quantity computed from the next keys."
    )
    where: Where = setting({}, "For a column: the cell.")
    minus_target: bool = setting(False, "For a column: the number is printed less the cell's target.")
    arrivals: Annotated[list[Arrivals], ONE_OR_MORE] | None = setting(None, "For a computed quantity.")
    service: Services | None = setting(None, "For a computed quantity.")
    given: dict[str, Annotated[list[Number], ONE_OR_MORE]] = setting({}, "Its other arguments, by name.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for text in self.printed:
            parse_number(text)
        arguments: dict[str, Any] = {
            key: values for key, values in (("arrivals", self.arrivals), ("service", self.service)) if values
        }
        arguments |= self.given
        if any(len(values) not in (1, len(self.printed)) for values in arguments.values()):
            raise InputError(f"give each argument one value, or {len(self.printed)}: one for each printed number")
        if self.is_computed:
            try:
                for index in range(len(self.printed)):
                    chosen = {key: values[index % len(values)] for key, values in arguments.items()}
                    QUANTITIES[self.quantity](**{key: getattr(v, "value", v) for key, v in chosen.items()})
            except (TypeError, AttributeError, IndexError, ValueError, ZeroDivisionError):
                raise InputError(f"{self.quantity} takes: {QUANTITIES[self.quantity].__doc__}") from None
        return self

    @property
    def is_computed(self) -> bool:
        return self.quantity in QUANTITIES and not self.where.labels()


class ComparisonTable(Captioned):
    """Published numbers beside ours, each with our interval and a computed verdict."""

    claims: list[Claim] = setting(REQUIRED, "The published numbers.")
    replications: Annotated[int, *number(2, 10**9, whole=True)] = setting(
        1000, "How many replications the publication used, to allow for its sampling error."
    )


PLOTS = {
    "time": TimePlot,
    "targets": TargetsPlot,
    "compare": ComparePlot,
    "beta": BetaPlot,
    "dispersion": DispersionPlot,
}
TABLES = {"summary": SummaryTable, "peakedness": PeakednessTable, "comparison": ComparisonTable}


def _of_kind(kinds: dict[str, Any], default: str) -> BeforeValidator:
    def read(written: Any, info: ValidationInfo) -> Any:
        if not isinstance(written, dict):
            return written
        kind = next((standard_key(value) for key, value in written.items() if standard_key(key) == "kind"), default)
        if kind not in kinds:
            raise InputError(f"unknown kind {kind!r}; {suggest(kind, kinds)}")
        rest = {key: value for key, value in written.items() if standard_key(key) != "kind"}
        return kinds[kind].model_validate({"kind": kind, **rest}, context=info.context)

    return BeforeValidator(read, json_schema_input_type=dict[str, Any])


Plot = Annotated[SerializeAsAny[Exhibit], _of_kind(PLOTS, "time")]
Table = Annotated[SerializeAsAny[Exhibit], _of_kind(TABLES, "summary")]


class Figure(Section):
    """One plot, or several stacked."""

    caption: str = setting("", "For the report.")
    title: str = setting("", "Drawn at the top.")
    plots: Annotated[list[Plot], ONE_OR_MORE] = setting(
        REQUIRED, "Plots to stack. A single plot's keys may stand here instead."
    )

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        if "plots" in map(standard_key, written):
            return written
        own = {key: value for key, value in written.items() if standard_key(key) in cls.model_fields}
        return own | {"plots": {key: value for key, value in written.items() if key not in own}}


STANDARD_FIGURES = {
    "pod": {
        "caption": "The targeted measure over time. Thin dashed lines are the targets. Lines that share a target "
        "have a bold moving average; otherwise the probability of delay has pointwise 95% intervals.",
        "plots": {"kind": "time"},
    },
    "staffing": {"caption": "Servers against the offered load.", "plots": {"kind": "time", "y": "servers"}},
    "targets": {
        "caption": "Achieved against target, averaged over the window, with 95% intervals.",
        "plots": {"kind": "targets"},
    },
}
