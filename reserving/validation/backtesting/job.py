"""Score a model against known outcomes."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from reserving.jobs.job import Job
from reserving.options.common import Running
from reserving.options.keywords import takes
from reserving.support.cores import serial_blas
from reserving.support.errors import GateError, InputError, listed
from reserving.support.messages import Message
from reserving.support.progress import Progress, silent
from reserving.support.workers import completed, open_executor
from reserving.validation.backtesting.books import (
    Books,
    Joining,
    books_among,
    score_book,
    segments_of,
)
from reserving.validation.backtesting.cuts import WHAT_IS_SCORED, Cut
from reserving.validation.backtesting.kept import KeptScores
from reserving.validation.backtesting.result import Backtest, UnscoredSquare, measures
from reserving.validation.backtesting.sources import Trial, Trials, asked_settings, read_trials
from reserving.validation.command import BacktestOptions
from reserving.validation.scores import Scored, scored_by_mack, scored_by_model, scored_by_odp

Outcomes = Mapping[str, Scored | Exception]


@dataclass(frozen=True)
class BacktestJob(Job[Backtest]):
    """Squares that have been read, each with the model that is to forecast it."""

    trials: Trials
    settings: dict[str, Any]
    """The options of the fit that were given, but for those that a result states anyway."""
    scenarios: int
    joining: Joining | None
    """How to join each insurer's lines, if the totals are to be scored."""
    running: Running

    @classmethod
    def prepare(cls, options: BacktestOptions) -> Self:
        trials, joining = read_trials(options), None
        if options.part is not None:
            trials = _part_of(trials, options.part)
        if options.books:
            joining = _joining(trials, options)
        elif options.segments:
            raise InputError("--line-segment is for the totals. Add --books, or leave it out.")
        given = options.changed().keys() - {"model", "value", "seed"}
        settings = asked_settings(options).model_dump(mode="json", include=given)
        return cls(trials, settings, options.scenarios, joining, Running.of(options))

    def run(self, progress: Progress = silent) -> Backtest:
        return self._gathered(self._outcomes(progress), progress)

    def run_into(
        self, folder: Path, progress: Progress, finish: Callable[[Backtest], Backtest]
    ) -> Backtest:
        """Keep each score in the folder as it finishes, and fit no square that is kept there."""
        kept = KeptScores(folder, self.trials.good, self.scenarios)
        result = finish(self._gathered(self._outcomes(progress, kept), progress))
        progress("Writing the reports")
        result.save(folder)
        return result

    def _outcomes(self, progress: Progress, kept: KeptScores | None = None) -> Outcomes:
        """Give each square's score, or its error, in the order of the files."""
        trials = {trial.square.id: trial for trial in self.trials.good}
        outcomes: dict[str, Scored | Exception] = {}
        if kept:
            outcomes = {name: found for name in trials if (found := kept.find(name)) is not None}
        tasks = {name: (t, self.scenarios) for name, t in trials.items() if name not in outcomes}
        earlier = f", beside {len(outcomes)} that are kept" if outcomes else ""
        progress(f"Scoring {len(tasks)} squares{earlier}", total=len(tasks) or None)
        where = self.running
        scheduler = where.scheduler if tasks else None
        with open_executor(len(tasks), where.workers, scheduler, where.executor) as pool:
            for count, (name, outcome) in enumerate(completed(pool, _score, tasks, progress), 1):
                outcomes[name] = outcome
                if kept:
                    kept.keep(name, outcome)
                progress.advance(finished=f"Square {count} of {len(tasks)}: {name}")
        return {name: outcomes[name] for name in trials}

    def _gathered(self, outcomes: Outcomes, progress: Progress) -> Backtest:
        trials = self.trials.good
        scored = {name: each for name, each in outcomes.items() if isinstance(each, Scored)}
        problems = [
            UnscoredSquare(
                id=square.id,
                gate_failed=isinstance(error := outcomes[square.id], GateError),
                reason=str(error) or repr(error),
                insurer=square.identity.insurer,
                year=square.identity.year,
            )
            for square, _, _ in trials
            if square.id not in scored
        ]
        problems += [
            UnscoredSquare(id=name, gate_failed=False, reason=reason)
            for name, reason in self.trials.bad.items()
        ]
        if not scored and not any(problem.gate_failed for problem in problems):
            raise InputError(f"No square could be scored. The first: {problems[0].reason}")
        warnings = list(dict.fromkeys(self.trials.warnings))
        warnings += [
            Message(f"Square {problem.id} is not scored. {problem.reason}", topic="unscored")
            for problem in problems
        ]
        books = None
        if self.joining:
            books = _books(trials, scored, self.joining, progress)
            warnings += _about_books(books, self.joining, problems)
        values = {trial.settings.value for trial in trials}
        noises = {trial.settings.noise for trial in trials}
        return Backtest(
            model=", ".join(dict.fromkeys(trial.settings.model for trial in trials)),
            noise=noises.pop() if len(noises) == 1 else None,
            value=values.pop() if len(values) == 1 else None,
            seed=trials[0].settings.seed,
            settings=self.settings,
            warnings=tuple(warnings),
            notes=(WHAT_IS_SCORED,) if isinstance(trials[0].square, Cut) else (),
            books=books,
            **measures([each.score for each in scored.values()], problems),
        )


def _part_of(trials: Trials, part: str) -> Trials:
    """Keep every so many books, each whole. What cannot be read goes with the first part."""
    match = re.fullmatch(r"\s*(\d+)\s*/\s*(\d+)\s*", part)
    if not (match and 1 <= int(match[1]) <= int(match[2])):
        raise InputError(f"--part is {part!r}. Give 2/4 for the second of four parts.")
    number, parts = int(match[1]), int(match[2])
    keys = [(trial.square.identity.insurer, trial.square.identity.year) for trial in trials.good]
    wanted = set(sorted(set(keys))[number - 1 :: parts])
    if not wanted and trials.good:
        raise InputError(f"Part {part} holds no square. Give at most {len(set(keys))} parts.")
    good = [trial for trial, key in zip(trials.good, keys, strict=True) if key in wanted]
    said = f"This is part {number} of {parts}. Run again with no --part for the whole."
    bad = trials.bad if number == 1 else {}
    return replace(trials, good=good, bad=bad, warnings=[*trials.warnings, said])


def _joining(trials: Trials, options: BacktestOptions) -> Joining:
    if not books_among(trials.good):
        raise InputError(
            "--books needs two or more lines of one insurer at one year end. Name the squares "
            "INSURER-LINE-YEAR, or give a file for each line, or a portfolio file."
        )
    regulation, lines = trials.regulation, {trial.square.identity.line for trial in trials.good}
    segments = segments_of(lines, regulation) | trials.segments
    for line, segment in (options.segments or {}).items():
        if line not in lines:
            raise InputError(
                f"--line-segment names {line!r}. The lines are {listed(sorted(lines))}."
            )
        segments[line] = regulation.segment(segment).key
    return Joining(segments, regulation, trials.degrees_of_freedom, options.seed)


def _books(
    trials: list[Trial], scored: Mapping[str, Scored], joining: Joining, progress: Progress
) -> Books:
    books = books_among(trial for trial in trials if trial.square.id in scored)
    progress(f"Adding up {len(books)} books", total=len(books) or None)
    rows, unjoined = [], []
    with serial_blas():
        for lines in books:
            try:
                rows.append(score_book(lines, [scored[t.square.id] for t in lines], joining))
            except InputError as error:
                unjoined.append(f"The book of {lines[0].square.id} is not scored: {error}")
            progress.advance()
    return Books.of(rows, unjoined)


def _about_books(books: Books, joining: Joining, problems: list[UnscoredSquare]) -> list[str]:
    said = list(books.problems)
    if lacking := {line for book in books.rows for line in book.lines} - joining.segments.keys():
        said.append(
            f"The standard formula's matrix needs a segment for {listed(sorted(lacking))}, so "
            "their books are not scored under it. Give --line-segment LINE=SEGMENT."
        )
    unscored = {(problem.insurer, problem.year) for problem in problems}
    if partial := sum((book.insurer, book.year) in unscored for book in books.rows):
        said.append(f"The totals of {partial} books leave out a line that is not scored.")
    return said


@takes(BacktestOptions)
def backtest(options: BacktestOptions) -> Backtest:
    """Hide each square's lower triangle, fit the rest, and see where the outcomes fall.

    A triangle, or each triangle of a portfolio file, is cut back at its earlier year ends.
    `model="mack"` scores the classical lognormal, and `"odp"` the bootstrap. A model of paid and
    incurred is scored on `value`. The squares run on `executor`, or else on the Dask cluster at
    `scheduler`, or else on `workers` local processes. docs/reference/backtest.md has the method.

    Returns
    -------
    Backtest
        The calibration at ultimate and over one year, and a score for each square.

    Raises
    ------
    InputError
        If a file cannot be read, or no square in it can be used.

    Examples
    --------
    >>> import reserving
    >>> square = [[50, 80, 95, 99], [55, 90, 104, 109], [48, 75, 90, 94], [60, 97, 113, 118]]
    >>> with open("squares.csv", "w") as file:
    ...     print("id,origin,development,amount", file=file)
    ...     for origin, amounts in enumerate(square, 2020):
    ...         for development, amount in enumerate(amounts, 1):
    ...             print("motor", origin, development, amount, sep=",", file=file)
    >>> reserving.backtest("squares.csv", model="mack").rows[0].outcome
    420.0
    """
    return BacktestJob.perform(options)


def _score(trial: Trial, scenarios: int) -> Scored:
    square, priors, settings = trial
    if settings.model == "mack":
        return scored_by_mack(square)
    if settings.model == "odp":
        return scored_by_odp(square, scenarios, settings.seed)
    return scored_by_model(square, priors, settings, scenarios)
