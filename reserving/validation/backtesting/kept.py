"""Each square's score, kept as it finishes, so that a long study can be split and resumed."""

from contextlib import suppress
from pathlib import Path

from reserving.engines import get_engine
from reserving.support import storage
from reserving.support.errors import GateError, InputError
from reserving.support.versions import installed_versions
from reserving.validation.backtesting.sources import BASELINES, Trial
from reserving.validation.command import BACKTEST
from reserving.validation.scores import Scored
from reserving.valuation.figures import triangle_fingerprint


class KeptScores:
    """Each score goes by a hash of all that it depends on. A damaged file is simply made again."""

    def __init__(self, out: Path, trials: list[Trial], scenarios: int) -> None:
        self._folder = storage.make_folder(out / BACKTEST.keeps)
        versions = installed_versions()
        for engine in {t.settings.engine for t in trials if t.settings.model not in BASELINES}:
            versions[engine] = get_engine(engine).version
        self._keys = {
            trial.square.id: storage.fingerprint([_inputs(trial), scenarios, versions])
            for trial in trials
        }

    def find(self, name: str) -> Scored | GateError | None:
        """Give a square's kept score, or the failure of its gate."""
        with suppress(InputError, ValueError, KeyError):
            content = storage.read_stored(self._file(name))
            if content == storage.signed(content) and content["key"] == self._keys[name]:
                failure = content.get("gate_failed")
                return GateError(failure) if failure else Scored.model_validate(content["scored"])
        return None

    def keep(self, name: str, outcome: Scored | Exception) -> None:
        """Keep a score or a failed gate. Any other error may not recur, so it is tried again."""
        content = {"format": storage.FORMAT, "key": self._keys[name], "id": name}
        if isinstance(outcome, Scored):
            content["scored"] = outcome.to_dict()
        elif isinstance(outcome, GateError):
            content["gate_failed"] = str(outcome) or repr(outcome)
        else:
            return
        storage.write_json(self._file(name), storage.signed(content))

    def _file(self, name: str) -> Path:
        return self._folder / f"{self._keys[name][:24]}.json"


def _inputs(trial: Trial) -> list[object]:
    square, priors, settings = trial
    outcomes = [each for each in (square.amounts, square.incurred) if each is not None]
    known = square.known()
    return [
        square.id,
        square.identity,
        [triangle_fingerprint(each) for each in (known, known.companion) if each],
        [storage.fingerprint(each.astype("<f8").tobytes()) for each in outcomes],
        priors.to_dict(),
        settings.model_dump(mode="json"),
    ]
