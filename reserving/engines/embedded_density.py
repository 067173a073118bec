"""A posterior's gradients and mode from the embedded engine, on any thread.

Stan records derivatives on a tape of each thread's own. stanli's `optimize` and `log_prob_grad`
make none, and so crash the process on any thread but the one that loaded stanli. Its BridgeStan
functions do make one. They are used here, and have no optimiser, so SciPy climbs to the mode.
"""

import ctypes
import json
from functools import cache

import numpy as np

from reserving.engines.base import MODE_RADIUS, Data, Density, Mode
from reserving.support.arrays import Floats
from reserving.support.cores import serial_blas, stop_if_cancelled
from reserving.support.errors import EngineError

_CLIMB = {"maxiter": 2000, "ftol": 1e-10, "gtol": 1e-3}
_WALL = 1e10
"""The optimiser takes this as minus the log density of a point that Stan rejects."""


class EmbeddedDensity(Density):
    """This is the density of a program, which is given as stanli has translated it."""

    def __init__(self, program: str, translated: str, data: Data) -> None:
        import stanli

        manifest = {"build_id": stanli.build_id(), "mir": translated, "name": program}
        payload = json.loads(stanli._data_to_json(dict(data))) | {"__stanli": manifest}
        self._library, error = _library(), ctypes.c_char_p()
        self._model = self._library.bs_model_construct(
            json.dumps(payload).encode(), 1, ctypes.byref(error)
        )
        if not self._model:
            reason = (error.value or b"").decode(errors="replace")
            self._library.bs_free_error_msg(error)
            raise EngineError(f"stanli cannot run {program}.stan: {reason}")
        self._size = self._library.bs_param_unc_num(self._model)

    def close(self) -> None:
        if self._model:
            self._library.bs_model_destruct(self._model)
        self._model = None

    def mode(self, seed: int) -> Mode | None:
        from scipy.optimize import minimize

        def depth(point: Floats) -> tuple[float, Floats]:
            density, gradient = self._at(point)
            if np.isfinite(density) and np.isfinite(gradient).all():
                return -density, -gradient
            return _WALL, np.zeros(self._size)

        first = np.random.default_rng(seed).uniform(-MODE_RADIUS, MODE_RADIUS, self._size)
        with serial_blas():
            found = minimize(depth, first, jac=True, method="L-BFGS-B", options=_CLIMB)
        return Mode(found.x, -float(found.fun)) if found.fun < _WALL else None

    def gradients(self, points: Floats) -> Floats:
        return np.array([self._at(point)[1] for point in points])

    def _at(self, point: Floats) -> tuple[float, Floats]:
        """Return the log density and its gradient, or NaN if Stan rejects the point."""
        stop_if_cancelled()
        assert self._model
        if point.shape != (self._size,):
            return np.nan, np.full(point.shape, np.nan)
        point = np.ascontiguousarray(point, dtype=np.float64)
        density, gradient = ctypes.c_double(), np.empty(self._size)
        failed = self._library.bs_log_density_gradient(
            self._model, True, True, point, ctypes.byref(density), gradient, None
        )
        return (np.nan, np.full(self._size, np.nan)) if failed else (density.value, gradient)


@cache
def _library() -> ctypes.CDLL:
    """Declare the BridgeStan functions of the library that stanli has loaded."""
    import stanli

    library = ctypes.CDLL(str(stanli._runtime_lib_path()))
    pointer, flag, vector = ctypes.c_void_p, ctypes.c_bool, np.ctypeslib.ndpointer(np.float64)
    for name, returns, takes in (
        ("bs_model_construct", pointer, [ctypes.c_char_p, ctypes.c_uint, pointer]),
        ("bs_model_destruct", None, [pointer]),
        ("bs_free_error_msg", None, [ctypes.c_char_p]),
        ("bs_param_unc_num", ctypes.c_int, [pointer]),
        (
            "bs_log_density_gradient",
            ctypes.c_int,
            [pointer, flag, flag, vector, pointer, vector, pointer],
        ),
    ):
        function = getattr(library, name)
        function.restype, function.argtypes = returns, takes
    return library
