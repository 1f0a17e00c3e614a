"""Centres drawn at random, with a known truth, and the keys with which a planner would ask for their plans.

A new feature of plans is added to `draw_centre`, so that it is tried with all the others.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from plain_centre import DAY, STEP, STEPS_A_DAY, Team

FIRST_DAY = pd.Timestamp("2025-08-30")  # a Saturday, so that every history has arrivals on its last day
HISTORY_DAYS = 42
WEEK = np.array([0.75, 0.7, 1.2, 1.05, 1.0, 1.0, 0.95])
OPENING_HOURS = {"office": (5, 8, 18), "every day": (7, 8, 20), "never closes": (7, 0, 24)}  # days, from, to
SERVICE_SCV = 1.0  # of lognormal handle times


@dataclass(frozen=True)
class Queue:
    daily: float  # arrivals
    handle_time: float
    level: float  # the target: this share is served within `time_limit`
    time_limit: float
    patience: float = math.inf  # its mean
    concurrency: int = 1
    peak_hour: float = 11.0

    @property
    def is_deferred(self):
        return self.time_limit >= 3600

    @property
    def keys(self):
        keys = {"target": f"{100 * self.level:.0f}/{self.time_limit:.0f}s", "concurrency": self.concurrency}
        keys |= {"patience": f"{self.patience:.0f}s"} if self.patience < math.inf else {}
        return keys | ({"closed_hours": "skip"} if self.is_deferred else {})


@dataclass(frozen=True)
class Centre:
    queues: dict[str, Queue]
    hours: str = "never closes"
    groups: dict[str, dict] = field(default_factory=dict)  # their keys; without any, each queue has its own team
    daily_noise: float = 0.0  # the standard deviation of a day's volume, in logs; all queues share it
    shrinkage: float = 0.0
    other_keys: dict = field(default_factory=dict)

    @property
    def keys(self):
        """All but `data`."""
        keys = {"shrinkage": self.shrinkage, **self.other_keys}
        if len(self.queues) == 1:
            return keys | next(iter(self.queues.values())).keys
        queues = {name: queue.keys for name, queue in self.queues.items()}
        return keys | {"queues": queues, "groups": self.groups or "separate"}

    @property
    def teams(self):
        teams = {}
        for name, keys in (self.groups or {name: {"serves": [name]} for name in self.queues}).items():
            served = [self.queues[queue] for queue in keys["serves"]]
            deferred = [queue.is_deferred for queue in served]
            stays = 0 if all(deferred) else 300 if any(deferred) else 1800
            teams[name] = Team(tuple(keys["serves"]), keys.get("order", "fifo"), served[0].concurrency, stays)
        return teams

    def is_open(self, days):
        """In each step of so many days from a Saturday."""
        open_days, opens, closes = OPENING_HOURS[self.hours]
        day, step = np.divmod(np.arange(days * STEPS_A_DAY), STEPS_A_DAY)
        return (day % 7 >= 7 - open_days) & (opens * 3600 <= step * STEP) & (step * STEP < closes * 3600)

    def rates(self, name, days):
        """The mean arrivals in each step. Deferred work also comes while the centre is closed, but more slowly."""
        queue, is_open = self.queues[name], self.is_open(days)
        day, step = np.divmod(np.arange(days * STEPS_A_DAY), STEPS_A_DAY)
        shape = 1 + 0.7 * np.cos(2 * np.pi * (step * STEP / DAY - queue.peak_hour / 24))
        shape = shape * np.where(is_open, 1, 0.2 * queue.is_deferred)
        return queue.daily * WEEK[day % 7] * shape / shape[2 * STEPS_A_DAY : 3 * STEPS_A_DAY].sum()

    def customers(self, days, rng, loads=None):
        """Fresh days from a Saturday on. `loads` scales the volume of some queues."""
        busy = np.repeat(rng.lognormal(-(self.daily_noise**2) / 2, self.daily_noise, days), STEPS_A_DAY)
        parts, log_variance = [], math.log(1 + SERVICE_SCV)
        for name, queue in self.queues.items():
            counts = rng.poisson(self.rates(name, days) * busy * (loads or {}).get(name, 1))
            total = counts.sum()
            columns = {
                "time": STEP * (np.repeat(np.arange(len(counts)), counts) + rng.random(total)),
                "service": queue.handle_time * rng.lognormal(-log_variance / 2, log_variance**0.5, total),
                "patience": queue.patience * (rng.exponential(size=total) + 1e-12),
            }
            parts.append(pd.DataFrame(columns).assign(queue=name))
        return pd.concat(parts).sort_values("time", ignore_index=True)

    def log(self, rng):
        """The history, as a planner would export it."""
        customers = self.customers(HISTORY_DAYS, rng)
        times = FIRST_DAY + pd.to_timedelta(customers["time"].astype(int), unit="s")
        return pd.DataFrame(
            {"time": times, "queue": customers["queue"], "handle_seconds": customers["service"].round(1)}
        )

    def load_error(self, name):
        """The relative standard error with which the history shows a queue's load."""
        open_days = self.is_open(HISTORY_DAYS).reshape(HISTORY_DAYS, -1).any(axis=1).sum()
        return math.sqrt((1 + SERVICE_SCV) / self.rates(name, HISTORY_DAYS).sum() + self.daily_noise**2 / open_days)

    @property
    def peak_need(self):
        """Roughly, in servers."""
        loads = (self.rates(name, 7) * each.handle_time / STEP / each.concurrency for name, each in self.queues.items())
        load = sum(loads).max()
        return load + math.sqrt(load * len(self.teams))


def _pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _draw_queue(rng, kind, size):
    daily, peak_hour = size * rng.uniform(0.5, 1.5), rng.uniform(10, 15)
    if kind == "email":
        return Queue(daily / 2, rng.uniform(240, 480), 0.9, _pick(rng, 4, 8) * 3600, peak_hour=peak_hour)
    patience = _pick(rng, math.inf, math.inf, 180.0, 400.0)
    if kind == "chat":
        return Queue(daily, rng.uniform(400, 800), 0.8, 60, patience, _pick(rng, 2, 3), peak_hour)
    return Queue(daily, rng.uniform(120, 480), *_pick(rng, (0.8, 20), (0.9, 30), (0.7, 60)), patience, 1, peak_hour)


def _draw_groups(rng, kinds):
    """Chat has a team of its own. The other queues share one team, or have specialists and a flexible group."""
    shared = [kind for kind in kinds if kind != "chat"]
    layout = _pick(rng, "separate", "one team", "one team", "flexible")
    if layout == "separate" or len(shared) < 2:
        return {}
    orders = ("priority", "deadline") if "email" in shared else ("fifo", "fifo", "priority")
    groups = {
        kind: {"serves": [kind]} for kind in kinds if kind == "chat" or (layout == "flexible" and kind != "email")
    }
    groups["shared"] = {"serves": shared, "order": _pick(rng, *orders)}
    if layout == "flexible" and "email" not in shared:
        groups["shared"] |= _pick(rng, {"cost": 1.1}, {"max_servers": 3})
    return groups


def _draw_shifts(rng, hours):
    every = 4 if hours == "never closes" else 1
    starts = [f"{hour:02}:00" for hour in range(0, 24, every)]
    breaks = _pick(rng, [], [{"length": "30min", "after": ["3h", "5h"]}])
    full, part = {"length": "8h", "starts": starts, "breaks": breaks}, {"length": "4h", "starts": starts}
    return {"types": {"full": full, "part": part}}


def draw_centre(seed):
    rng = np.random.default_rng([seed, 0])
    kinds = _pick(
        rng,
        ["calls"],
        ["calls"],
        ["chat"],
        ["calls", "sales"],
        ["calls", "sales"],
        ["calls", "email"],
        ["calls", "chat", "email"],
        ["calls", "sales", "chat"],
    )
    size = math.exp(rng.uniform(math.log(80), math.log(1500)))
    centre = Centre(
        {kind: _draw_queue(rng, kind, size) for kind in kinds},
        _pick(rng, *OPENING_HOURS),
        _draw_groups(rng, kinds),
        _pick(rng, 0.0, 0.04, 0.08),
        _pick(rng, 0.0, 0.15, 0.3, 0.3),
        {"days_ahead": 14},
    )
    if rng.random() < 0.3:
        centre.other_keys["confidence"] = _pick(rng, 0.8, 0.9)
    if rng.random() < 0.3:
        centre.other_keys["shifts"] = _draw_shifts(rng, centre.hours)
    if rng.random() < 0.25:
        centre.other_keys["max_servers"] = math.ceil(centre.peak_need * rng.uniform(0.9, 1.1))
    return centre
