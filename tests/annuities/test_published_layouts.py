"""Made-up rates, laid out as statistical offices and the Society of Actuaries publish theirs."""

import numpy as np
import pytest
from pytest import approx

from reserving import InputError
from reserving.annuities.command import TableReading
from reserving.annuities.life_table import ANY
from reserving.annuities.reading.life_tables import read_life_table

AGES = np.arange(50, 100)
MEN = np.round(0.004 * 1.095 ** (AGES - 50), 5)
WOMEN = np.round(0.6 * MEN, 5)


def read(file, **options):
    return read_life_table(file, TableReading(**options), 2026)


def survivors(qx):
    return 1e5 * np.cumprod(np.append(1, 1 - qx[:-1]))


def lines(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(AGES, *columns, strict=True))


def assert_both_sexes(table):
    assert table.curves["M", ANY].qx[:49] == approx(MEN[:49])
    assert table.curves["F", ANY].qx[:49] == approx(WOMEN[:49])


@pytest.mark.parametrize("ages_twice", [False, True])
def test_each_sex_over_its_own_columns_in_a_workbook_with_notes(workbook, ages_twice):
    names = ["mx", "qx", "lx", "dx", "ex"]
    men, women = ([1.02 * q, q, survivors(q), q * survivors(q), 101 - AGES] for q in (MEN, WOMEN))
    if ages_twice:
        top = [["Males", *[None] * 6, "Females"], ["age", *names, None, "age", *names]]
        columns = [AGES, *men, [None] * 50, AGES, *women]
    else:
        top = [["Age", "Males", *[None] * 5, "Females"], ["x", *names, None, *names]]
        columns = [AGES, *men, [None] * 50, *women]
    rows = [["National life tables"], [], *top, *zip(*columns, strict=True)]
    contents = [["2021-2023", "2020-2022"], ["2019-2021", "2018-2020"]]
    assert_both_sexes(read(workbook(Contents=contents, **{"2021-2023": rows})))
    file = workbook(Contents=contents, **{"2021-2023": rows, "2020-2022": rows})
    with pytest.raises(InputError, match=r"#2021-2023 or .*#2020-2022"):
        read(file)
    assert_both_sexes(read(f"{file}#2020-2022"))


@pytest.mark.parametrize(
    ("top", "times"),
    [
        (
            ',Sexe masculin,Sexe féminin\nÂge x,"Q(x, x+1) pour 100 000","Q(x, x+1) pour 100 000"',
            1e5,
        ),
        ("Quotients de mortalité pour 100 000 survivants\nâge,hommes,femmes", 1e5),
        ("Alter,Sterbewahrscheinlichkeit Männer (‰),Sterbewahrscheinlichkeit Frauen (‰)", 1e3),
        ("Rates with 1.5% improvement\nage,male death rate,female death rate", 1),
        ("Rates in percent\nage,qx male (%),qx female (%)", 100),
        ("age,qx,qy", 1),
    ],
)
def test_a_unit_is_applied_once(write, top, times):
    figures = (np.char.mod("%.5f", times * qx) for qx in (MEN, WOMEN))
    assert_both_sexes(read(write(f"{top}\n{lines(*figures)}")))


@pytest.mark.parametrize(
    ("header", "figures", "said", "cured"),
    [
        ("qx male (%),qx female (%)", (MEN, WOMEN), "take the unit out", "qx male,qx female"),
        ("male,female", (1 - MEN, 1 - WOMEN), "Head them lx or px", "px male,px female"),
        ("lx male,lx female", (1 - MEN, 1 - WOMEN), "head them px", "px male,px female"),
        ("male,female", (101.5 - AGES, 104.5 - AGES), "or something else", None),
        ("qx male (per lustre),qx female", (MEN, WOMEN), "may be a unit", "qx male,qx female"),
    ],
)
def test_figures_must_look_like_what_they_are_called(write, header, figures, said, cured):
    with pytest.raises(InputError, match=said):
        read(write(f"age,{header}\n{lines(*figures)}"))
    if cured:
        assert_both_sexes(read(write(f"age,{cured}\n{lines(*figures)}")))


def test_a_title_may_say_how_the_rates_were_projected(write):
    title = "Cohort mortality, central projection with improvement of 1.25% a year"
    table = read(write(f"{title}\nage,1965,1966\n{lines(MEN, WOMEN)}"))
    assert table.curves["", 1966].qx == approx(WOMEN)


def test_rival_tables_are_offered_by_name(write):
    file = write(f"age,qx 2012,qx 2020\n{lines(MEN, WOMEN)}")
    with pytest.raises(InputError, match="#qx 2020"):
        read(file)
    assert read(f"{file}#qx 2020").curves["", ANY].qx == approx(WOMEN)


def xtbml(content="Annuitant Mortality"):
    cells = "".join(f'<Y t="{age}">{qx}</Y>' for age, qx in zip(AGES, WOMEN, strict=True))
    return (
        f"<XTbML><ContentClassification><ContentType>{content}</ContentType><TableName>Made up - "
        "Female, ANB</TableName></ContentClassification><Table><MetaData><AxisDef id='Age'/>"
        "<AxisDef id='Duration'/></MetaData><Values><Axis t='50'><Axis><Y t='1'>0.001</Y></Axis>"
        "</Axis></Values></Table><Table><MetaData><AxisDef id='Age'/></MetaData><Values><Axis>"
        f"{cells}</Axis></Values></Table></XTbML>"
    )


def test_the_society_s_csv_and_xtbml(write):
    preamble = (
        'Table Name:,"Made up - Female, ANB"\nContent Type:,CSO / CET\n\nTable # ,1\n'
        'Scaling Factor:,0\n"Row, Column (if applicable)->id:",Age\n\nRow\\Column,1\n'
    )
    plain, select = read(write(preamble + lines(WOMEN))), read(write(xtbml(), "t1.xml"))
    for table in (plain, select):
        assert table.curves["F", ANY].qx == approx(WOMEN)
    assert not plain.warnings and "not its select rates" in select.warnings[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (xtbml("Termination Voluntary"), "no death rates"),
        (xtbml("Projection Scale"), "no column 'lx' or 'qx'"),
        (xtbml()[:-20], "is damaged"),
        (f'<!DOCTYPE x [<!ENTITY a "b">]>{xtbml()}', "entities"),
    ],
    ids=["lapses", "improvements", "cut short", "entities"],
)
def test_xtbml_that_is_no_life_table(write, text, said):
    with pytest.raises(InputError, match=said):
        read(write(text, "t1.xml"))
