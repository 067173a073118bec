"""A liability that is no triangle, with known answers, and a close made of such."""

import numpy as np
from scipy import stats

from reserving.capital.cession import CessionTerms
from reserving.capital.liability import Law, Liability, Part
from reserving.capital.margins.assessment import with_margin
from reserving.capital.net import scaled
from reserving.capital.terms import read_terms
from reserving.options.common import Capital
from reserving.portfolio.book.correlation import Dependence
from reserving.portfolio.filing.figures import Ifrs17Basis
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close, CloseRecord, LineRecord
from reserving.portfolio.totals.adding import total_of
from reserving.portfolio.totals.together import Rules, entities_of

Z = stats.norm.ppf(0.995)


def toy(payments, scr, terms, **more):
    """Payments at each year end, and a normal one-year loss with this SCR."""
    times = np.arange(1.0, len(payments) + 1)
    mean = float(payments @ terms.curve.discount(times))
    year, whole = (Law.of(stats.norm(mean, sd).ppf, sd) for sd in (scr / Z, 2 * scr / Z))
    found = {"best_estimate": mean, "scr": scr, "one_year": year, "ultimate": whole}
    return with_margin(
        Liability(kind="toy", model="toy", payments=payments, times=times, **found, **more), terms
    )


def held(payments, scr, rates=0.0, cover=None, origins=None, liability=None, **keys):
    terms, cover = read_terms(Capital(rates=rates)), CessionTerms(**cover or {})
    parts = [Part(name=k, best_estimate=v, earned=1) for k, v in (origins or {}).items()]
    gross = toy(np.array(payments, dtype=float), scr, terms, parts=parts, **liability or {})
    net = scaled(gross, 1 - cover.quota_share) if cover.quota_share else None
    return LineLiability(gross=gross, net=net, cover=cover, curve=terms.curve.to_dict(), **keys)


def closed(holdings, correlation=0.25, regime="2016", day="2026-12-31", ifrs17=None, **rules):
    terms, names = read_terms(Capital(regime=regime)), tuple(holdings)
    matrix = np.where(np.eye(len(names)), 1, correlation).tolist()
    joined = Dependence(
        source="a test", lines=names, matrix=matrix, copula="gaussian", degrees_of_freedom=None
    )
    rules = Rules(terms.regulation, terms.regime, joined, **rules)
    basis = Ifrs17Basis(**ifrs17 or {})
    parts = entities_of(holdings).items()
    record = {"closed_at": "", "seed": 1, "options": {}, "files": {}}
    line = LineRecord(
        entity=None, status="reused", folder="", files={}, fit_key=None, valuation_key=""
    )
    return Close(
        valuation_date=day,
        regime=regime,
        warnings=(),
        lines={},
        entities={name: total_of(lines, rules, 1, basis) for name, lines in parts if name},
        total=total_of(holdings, rules, 1, basis),
        aggregation=joined,
        record=CloseRecord(
            source="toys", versions={"reserving": "0"}, lines=dict.fromkeys(names, line), **record
        ),
        holdings=holdings,
        ifrs17=basis,
        capital=rules.capital,
        curve=rules.curve and rules.curve.to_dict(),
    )
