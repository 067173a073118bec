"""The process in which one job runs, so that clicks stay quick and a cancel is at once.

It reads its order from standard input, and writes a line of JSON for each step of progress. It
ends when its standard input closes, so it never outlives the workbench.
"""

import json
import os
import sys
import threading
from pathlib import Path
from typing import Any, TextIO

from reserving.jobs.command import Command
from reserving.jobs.registry import commands
from reserving.support.errors import EngineError, GateError, InputError
from reserving.support.progress import Progress
from reserving.workbench.folder import Folder
from reserving.workbench.stamps import Stamp, read_stamp


class _PipedProgress(Progress):
    def __init__(self, pipe: TextIO) -> None:
        super().__init__()
        self._pipe = pipe

    def changed(self) -> None:
        self.report(stage=self.stage, done=int(self.done), total=self.total and int(self.total))

    def report(self, **news: Any) -> None:
        self._pipe.write(json.dumps(news) + "\n")
        self._pipe.flush()


def main() -> None:
    order = json.loads(sys.stdin.readline())
    # The pipes move aside, where no engine prints into one and no child process inherits them.
    progress = _PipedProgress(os.fdopen(os.dup(1), "w"))
    threading.Thread(target=_end_with, args=(os.dup(0),), daemon=True).start()
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    folder, command = Folder(Path(order["root"])), commands()[order["job"]]
    os.chdir(folder.root)
    try:
        _perform(folder, command, order["given"], progress)
    except InputError as error:
        progress.report(errors=list(error.messages))
    except (GateError, EngineError) as error:
        progress.report(errors=[str(error)])


def _perform(folder: Folder, command: Command, given: dict[str, Any], progress: Progress) -> None:
    options: Any = command.options(**given, progress=progress)
    quantiles: Any = ()
    with folder.reading() as versions:
        if command.name == "run":
            from reserving.workbench.line_fit import run_line

            is_fitted = read_stamp(folder, command, given["out"]).fit_holds(folder, given)
            quantiles = run_line(options, is_fitted)
        else:
            command.job_class.perform(options)
    Stamp(options=given, files=versions, quantiles=quantiles).save(folder, command)


def _end_with(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
