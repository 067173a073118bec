import json

import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from tests.valuation.lines import ANY_FIT, line


@pytest.mark.slow
def test_one_table_of_paid_and_incurred_with_its_net(write, tmp_path):
    paid, incurred = line(noise=0.02)

    def table(name, share):
        rows = (
            f"{origin},{j + 1},{share * paid.amounts[i, j]},{share * incurred.amounts[i, j]}\n"
            for i, origin in enumerate(paid.origins)
            for j in range(5 - i)
        )
        return str(write("origin,development,paid,incurred\n" + "".join(rows), name))

    words = ["run", table("gross.csv", 1), "--column", "incurred", "--net", table("net.csv", 0.6)]
    words += [f"--limit={name}={limit}" for name, limit in ANY_FIT.items()]
    words += ["--draws=40", "--scenarios=300", "--json", f"--out={tmp_path / 'out'}"]
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    found = json.loads(done.stdout)
    assert (found["basis"]["amounts"], found["basis"]["ibnr_only"]) == ("incurred", False)
    assert found["paid"] == pytest.approx(paid.latest.sum())
    assert found["net"]["best_estimate"] == pytest.approx(0.6 * found["best_estimate"])
    assert found["net"]["scr"] == pytest.approx(0.6 * found["one_year"]["scr"], rel=1e-3)
    assert sum("--model paid-incurred" in note for note in found["notes"]) == 1
    assert reserving.load_result(tmp_path / "out").net_triangle.basis.reinsurance == "net"
    net = reserving.load_fit(tmp_path / "out" / "net").reserves()
    assert net.mean == pytest.approx(found["net"]["best_estimate"])
