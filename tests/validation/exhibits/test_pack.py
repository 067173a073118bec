import json
import re

import numpy as np
import pytest

from diagnostics.loo import loo
from reserving import InputError, Pack, load, load_result
from reserving.validation.result import verdict_on
from tests.documents.figures import assert_figures_agree

pytestmark = pytest.mark.slow


def test_a_sound_fit_has_every_plot_and_table(pack):
    assert pack.validation.result.gate.passed
    assert (len(pack.plots), len(pack.tables)) == (19, 35)
    assert all(not pack.table(name).empty for name in pack.tables)
    for name in pack.plots:
        for axes in pack.plot(name).axes:
            if axes.get_label() != "<colorbar>":
                assert axes.has_data() and axes.get_xlabel() and axes.get_ylabel(), name


def test_an_unknown_name_lists_the_known_ones(pack):
    with pytest.raises(InputError, match=r"no plot 'pie'.*residuals"):
        pack.plot("pie")


def test_the_side_studies_start_from_the_figures_of_the_run(pack):
    result, table = pack.validation.result, pack.table("stability")
    main = table.loc["This fit"]
    assert main["best_estimate"] == pytest.approx(result.best_estimate)
    assert main["best_estimate_mcse"] == pytest.approx(result.best_estimate_mcse)
    assert main["scr"] == result.one_year.scr
    assert table["best_estimate"].nunique() == 5
    spread = pack.table("sensitivity")["ultimate_sd"]
    assert spread["Narrower priors"] < spread["Wider priors"] < spread["Weak priors"]


def test_loo_is_arviz_own_and_link_is_not_ranked(pack):
    import arviz

    models, posterior = pack.table("models"), pack.validation.valuation.fit.posterior
    density = posterior["log_likelihood"]["amount"].values
    ours = loo(density.reshape(-1, density.shape[-1]))
    assert models.loc["ccl", "elpd_loo"] == pytest.approx(ours.elpd)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("warnings.warn", lambda *_, **__: None)
        found = arviz.loo(posterior, reff=1.0, pointwise=True)
    # ArviZ's versions smooth an unreliable cell's weights a little differently.
    theirs = np.asarray(found.elpd_i if hasattr(found, "elpd_i") else found.loo_i)
    reliable = ours.pareto_k <= ours.largest_k
    assert reliable.sum() > 5
    assert ours.pointwise[reliable].sum() == pytest.approx(theirs[reliable].sum(), abs=0.01)
    assert sorted(models["rank"].dropna()) == [1, 2, 3, 4]
    assert models.loc["link", ["dic", "elpd_loo", "rank"]].isna().all()


def test_the_fan_ends_on_the_distribution_of_the_reserve(pack):
    result, youngest = pack.validation.result, pack.plot("fan").axes[-1]
    median = next(line for line in youngest.lines if line.get_label() == "Median").get_ydata()
    origin = result.origins[-1]
    assert median[0] == origin.latest
    assert median[-1] == pytest.approx(origin.latest + origin.ultimate.median, rel=0.02)


def test_the_page_shows_the_figures_and_escapes_users_text(pack, page):
    text, result = page.read_text(encoding="utf-8"), pack.validation.result
    for figure in (result.best_estimate, result.one_year.scr, result.risk_margin.value):
        assert f"{figure:,.0f}" in text
    assert "Standard formula" in text and "excluded by the user" in text
    assert "&lt;script&gt;alert(1)" in text
    assert not re.search("<script|<i>|<img src=x", text)
    assert text.count("<img ") == len(pack.plots) and len(text) < 10e6
    assert all(link.startswith(("data:", "#")) for link in re.findall('(?:src|href)="(.*?)"', text))


def test_the_page_can_be_signed(pack, page):
    text, result = page.read_text(encoding="utf-8"), pack.validation.result
    order = "1 Res|2 Bas|3 Dat|4 Jud|5 Che|6 Lim|7 Sig|Appen|Appen"
    assert re.findall("<h2>(.{5})", text) == order.split("|")
    opening = text.partition("<h2")[0]
    assert "Amounts" in opening and f"{0.7 * result.best_estimate:,.0f}" in opening
    for role in ("Preparer", "Reviewer"):
        assert re.search(role + r"</th>(\s*<td></td>){3}", text)
    for name, method in result.benchmarks.named().items():
        assert pack.table("benchmarks").loc["Total", name] == pytest.approx(method.reserve)
        assert f"{method.reserve:,.0f}" in text
    assert f"percentile {result.booked.percentile:.1f}" in text and "IFRS 17" in text
    assert "$_$" in pack.table("judgements").loc["Cells excluded", "chosen"]


def test_the_reconciliation_and_the_appendix_tie_to_the_result(pack):
    result, amounts = pack.validation.result, pack.table("reconciliation")["amount"]
    reserve = amounts["Ultimate"] - amounts["Paid to date"]
    assert amounts["The same, from the cash flows"] == pytest.approx(reserve)
    assert reserve + amounts["Discounting"] == pytest.approx(result.best_estimate)
    flows = pack.table("cash_flows")
    by_hand = flows["cash_flow"].iloc[:-1] @ 1.03 ** -(np.arange(4) + 0.5)
    assert flows.loc["Total", "present_value"] == pytest.approx(by_hand)
    assert by_hand == pytest.approx(result.best_estimate)
    assert pack.table("curve")["spot_rate"].tolist() == pytest.approx([0.03] * 4)


def test_the_json_is_a_result_with_the_findings_added(pack, page):
    content = json.loads(page.with_suffix(".json").read_text())
    assert load_result(page.with_suffix(".json")) == pack.validation.result
    assert content["basis"]["curve"] == "flat rate of 3%" and content["verdict"].startswith(
        "The fit passed its gate."
    )
    assert {"section", "flagged", "sentence"} < content["findings"][0].keys()


def test_an_override_shows_in_the_verdict_the_page_and_the_tables(pack):
    validation = pack.validation
    gate = validation.gate.model_copy(update={"passed": False, "override": "<b>agreed</b>"})
    verdict = verdict_on(gate, validation.findings)
    overridden = Pack(validation.model_copy(update={"gate": gate, "verdict": verdict}))
    text = overridden.html()
    assert "overridden: &lt;b&gt;agreed&lt;/b&gt;" in text and "<b>agreed" not in text
    assert set(overridden.table("scr_by_method")["override"]) == {"<b>agreed</b>"}


def test_the_figures_agree_in_every_outlet(pack):
    assert_figures_agree(pack.validation.document())


def test_the_page_is_made_from_the_stored_result_alone(pack, page):
    loaded = load(page.parent)
    assert loaded == pack.validation and loaded.valuation is None
    assert Pack(loaded).html() == page.read_text(encoding="utf-8")
    assert page.with_suffix(".json").stat().st_size < 1e6
