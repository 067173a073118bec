import pickle

from reserving import Priors, read_triangle
from reserving.fitting.warnings import left_out
from reserving.models import get_model
from tests.samples import simulated_triangle


def test_warnings_that_could_move_a_figure_have_a_topic_and_words_for_a_board(read):
    triangle = read_triangle(simulated_triangle(5), exclude=["3:3"])
    weak_level = Priors.from_dict({"loss_ratio": {"centre": 0.7, "log_sd": 0.1}})
    inflation = Priors.from_dict({"inflation": {"past": 0.02, "future": 0.03}})
    found = [
        *get_model("ccl")(triangle, weak_level).warnings,
        *get_model("link")(triangle, inflation).warnings,
        *left_out(read("origin,1,2,3\n2020,0,5,6\n2021,4,6,\n2022,5,,\n")),
    ]
    # A worker process sends them back by pickling.
    briefs = {warning.topic: warning.brief for warning in pickle.loads(pickle.dumps(found))}
    assert set(briefs) == {
        "latest_excluded",
        "small_triangle",
        "weak_loss_ratio",
        "inflation",
        "cells_left_out",
    }
    assert "3.0% a year" in briefs["inflation"]
    assert all(brief and "--" not in brief and "[" not in brief for brief in briefs.values())
