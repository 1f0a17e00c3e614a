"""A day's changes in the people needed, summed up as a few stretches of time."""

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Move:
    """A stretch of one day, in seconds from midnight, with the mean number of people to add."""

    start: float
    end: float
    mean_people: float  # negative for fewer
    is_exact: bool = True  # whether every interval in it needs just that many

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def people(self) -> int:
        return round(self.mean_people)

    def joined(self, later: "Move") -> "Move":
        mean = (self.mean_people * self.length + later.mean_people * later.length) / (self.length + later.length)
        return Move(self.start, later.end, mean, self.is_exact and later.is_exact and self.people == later.people)

    def error_of_joining(self, later: "Move") -> float:
        """The squared error in people, over time, that joining would add. A gap between the two cannot be joined."""
        if self.end != later.start:
            return math.inf
        return (self.mean_people - later.mean_people) ** 2 * self.length * later.length / (self.length + later.length)


def moves_of(rows: pd.DataFrame, most: int) -> list[Move]:
    """Join the most alike neighbours among a day's rows until at most so many stretches need a change."""
    changes = rows["people_needed"] - rows["people"]
    moves = list(map(Move, rows["start"], rows["end"], changes.astype(float)))
    while len(moves) > 1:
        place = min(range(len(moves) - 1), key=lambda place: moves[place].error_of_joining(moves[place + 1]))
        first, second = moves[place : place + 2]
        are_too_many = sum(move.people != 0 for move in moves) > most
        if first.end != second.start or not (are_too_many or first.people == second.people):
            break
        moves[place : place + 2] = [first.joined(second)]
    return [move for move in moves if move.people]
