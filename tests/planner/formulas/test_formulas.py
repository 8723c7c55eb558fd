"""Excel's rules, one formula at a time. The expected values were worked out from Excel's documentation."""

import pytest
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from planner.formulas.book import ErrorValue
from planner.formulas.calculation import Calculation
from planner.formulas.display import shown
from planner.formulas.linear import FormulaError, NonlinearCellError, decision
from planner.formulas.syntax import copied
from planner.formulas.xlsx import read_book
from tests.solver_books import book_bytes, cells_of, rewritten, with_stored

ROWS = [
    ["Town", "Kind", "Cost", "Amount"],
    ["Ayr", 1, 2.5, 10],
    ["Bath", 2, 4, 20],
    ["ayr", "2", None, 30],
    ["Cork*", 3, -1, 40],
]
NAMES = {"Amounts": "Data!$D$2:$D$5", "Rate": "0.25", "Above": "Data!A1048576", "Loop": "Loop+1"}


def calculation(cells, given=None, stored=None):
    def finish(book):
        book["Data"].add_table(Table(displayName="Towns", ref="A1:D5"))

    sheets = {"Data": cells_of(ROWS) | cells, "It's": {"A1": 7}, "Last": {"A1": 100}}
    content = with_stored(book_bytes(sheets, names=NAMES, finish=finish), **(stored or {}))
    return Calculation(read_book(content, "test.xlsx"), given)


CASES = {
    "-2^2+2^-1*4": 6.0,
    "2^3^2": 64.0,
    '1+2*3&"x"': "7x",
    "50%*D2--D3": 25.0,
    '"3"+TRUE+C4': 4.0,
    '(A2=A4)+(C4=0)+(C4="")+("a">9)+(0.1+0.2=0.3)': 5.0,
    "A2+1": ErrorValue("#VALUE!"),
    "1/C4": ErrorValue("#DIV/0!"),
    "IFERROR(1/C4,-1)+IFNA(MATCH(9,B2:B5,0),-2)": -3.0,
    "SUM(B:B)+SUM(2:2 C:D)": 18.5,
    "SUM((D2,D4:D5),1)": 81.0,
    "SUM('It''s:Last'!A1)+'It''s'!$A$1": 114.0,
    "Amounts*Rate": 5.0,
    "SUM(Amounts)+Above": 100.0,
    "SUM(Towns[Amount])+Towns[[#This Row],[Cost]]+COUNTA(Towns[#All])+SUM(Towns[[Kind]:[Cost]])": 134.5,
    "AVERAGE(C2:C5)*3": 5.5,
    "SUMPRODUCT(C2:C5,D2:D5)": 65.0,
    'SUMPRODUCT((A2:A5="AYR")*D2:D5)+SUMPRODUCT(--(D2:D5>15),D2:D5)': 130.0,
    'SUMPRODUCT(A2:A5="Ayr",D2:D5)': 0.0,
    "SUMPRODUCT(C2:C5,D2:D4)": ErrorValue("#VALUE!"),
    "SUMPRODUCT(D2:D3*{1,2})": 90.0,
    "SUMIF(B2:B5,2,D2)": 50.0,
    'SUMIF(D2:D5,">="&D4)': 70.0,
    'SUMIF(A:A,"<>ayr",D:D)': 60.0,
    'SUMIF(A2:A5,"?a*",D2:D5)+SUMIF(A2:A5,"*~*",D2:D5)+SUMIF(C2:C5,"",D2:D5)': 90.0,
    'SUMIFS(D2:D5,A2:A5,"ayr",D2:D5,">10")+COUNTIFS(C2:C5,"<3")+AVERAGEIF(A2:A5,"ayr",D2:D5)': 52.0,
    'SUMPRODUCT(SUMIF(A2:A5,{"Ayr","Bath"},D2:D5),{1,10})': 240.0,
    "SUM(MMULT(TRANSPOSE(D2:D3),C2:C3))": 105.0,
    'VLOOKUP("bath",A2:D5,4,FALSE)+VLOOKUP(35,D2:D5,1)+HLOOKUP("Cost",A1:D5,3,)': 54.0,
    "VLOOKUP(5,D2:D5,1)": ErrorValue("#N/A"),
    "MATCH(25,{40,30,20},-1)+LOOKUP(25,D2:D5,C2:C5)": 6.0,
    '_xlfn.XLOOKUP("ayr",A2:A5,D2:D5,0,0,-1)+_xlfn.XLOOKUP(11,D2:D5,C2:C5,0,1)+_xlfn.XLOOKUP(9,D2:D5,C2:C5,7)': 41.0,
    "INDEX(A2:D5,2,4)+SUM(INDEX(A2:D5,0,4))+INDEX(A2:D2,3)+SUM(D2:INDEX(D:D,3))": 152.5,
    'SUM(OFFSET(A1,1,3,2))+SUM(OFFSET(D5,0,0,-2))+INDIRECT("D"&ROW())': 120.0,
    'CHOOSE(2,1/0,D2)+IF(D2>10,1/0,)+_xlfn.IFS(FALSE,1,TRUE,2)+_xlfn.SWITCH(A3,"x",1,"bath",3,9)': 15.0,
    "_xlfn.LET(_xlpm.x,D2:D3,SUM(_xlpm.x*2))": 60.0,
    "NPV(1,D2:D3)+PRODUCT(C2:C5)+SUBTOTAL(9,D2:D5)": 100.0,
    "ROUND(SQRT(D2),1)+MAX(D2:D5)+MOD(-1,3)+LEN(C4)+ABS(-1E-7)*1E7": 46.2,
    "SUMPRODUCT(ROUND(D2:D5/15,0))+SUM(_xlfn._xlws.SORT(D2:D3))": 37.0,
    'TEXT(C2,"0.00")&LEFT(A3,2)': "2.50Ba",
    "MAX(1/C4,3)": ErrorValue("#DIV/0!"),
    "Data!#REF!+1": ErrorValue("#REF!"),
    "+".join(["D2"] * 2_000): 20_000.0,
}


@pytest.mark.parametrize("formula", CASES, ids=lambda formula: formula[:40])
def test_a_formula_comes_to_what_excel_gives(formula):
    expected = CASES[formula]
    value = calculation({"G3": f"={formula}"}).value(("Data", 3, 7))
    assert value == (pytest.approx(expected) if isinstance(expected, float) else expected)


def test_an_array_formula_fills_its_cells_and_a_plain_one_takes_the_cell_in_line():
    cells = {"G2": ArrayFormula("G2:G4", "=IF(D2:D4>10,D2:D4*2,-1)"), "H3": "=SUM(D2:D5*2)", "G3": "="}
    values = calculation(cells | {"I1": "=SUM(_xlfn.ANCHORARRAY(G2))"})
    assert [values.value(("Data", *at)) for at in ((2, 7), (3, 7), (4, 7), (3, 8), (1, 9))] == [-1, 40, 60, 40, 99]


def test_a_shared_formula_follows_its_cell():
    content = rewritten(
        book_bytes({"Data": {"A1": 1, "A2": 2, "A3": 4, "B1": "=X", "B2": "=Y", "B3": "=Y"}}),
        lambda xml: xml.replace("<f>X</f>", '<f t="shared" ref="B1:B3" si="0">SUM($A$1:A1)</f>').replace(
            "<f>Y</f>", '<f t="shared" si="0"/>'
        ),
    )
    values = Calculation(read_book(content, "test.xlsx"))
    assert [values.value(("Data", row, 2)) for row in (1, 2, 3)] == [1, 3, 7]
    assert copied('SUM($A$1:A1)+B$2*"C3"+LOG10(C:C)', 2, 1) == 'SUM($A$1:B3)+C$2*"C3"+LOG10(D:D)'


DECISIONS = {("Data", row, 4): decision(row - 2) for row in range(2, 6)}


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ('IF(D2="",0,D2)/4+(D3-D3)*D4+D5^1', {1: 0.25, 4: 1}),
        ("IFERROR(SUMPRODUCT(C2:C5,D2:D5),0)+1", {0: 1, 1: 2.5, 2: 4, 4: -1}),
        ("IF(ISNUMBER(D2),AVERAGE(D2:D3),D2*D2)", {1: 0.5, 2: 0.5}),
        ('VLOOKUP("Bath",A:D,4,0)*COUNT(D2:D5)', {2: 4}),
    ],
)
def test_decisions_pass_through(formula, terms):
    assert calculation({"G3": f"={formula}"}, DECISIONS).value(("Data", 3, 7)).terms == terms


@pytest.mark.parametrize(
    "formula",
    [
        *("D2*D3", "1/D2", "D2^2", "2^D2", "IF(D2>0,1,0)", "MAX(D2,0)", "ABS(D2)", "IFERROR(D2*D2,0)", "MYMACRO(D2)"),
        *("SUMPRODUCT(D2:D5,D2:D5)", 'SUMIF(D2:D5,">0")', "COUNTIF(D2:D5,1)", "INDEX(C2:C5,D2)", "MATCH(1,D2:D5,0)"),
        *("SUMPRODUCT((D2:D5=1)*C2:C5)", "OFFSET(A1,D2,0)", 'D2&""', "VLOOKUP(D2,B2:C5,2,0)"),
    ],
)
def test_what_is_not_linear_is_refused_in_its_own_cell(formula):
    with pytest.raises(NonlinearCellError) as caught:
        calculation({"G3": f"={formula}", "G4": "=G3+1"}, DECISIONS).value(("Data", 4, 7))
    assert caught.value.position == ("Data", 3, 7)


def test_a_chain_far_deeper_than_pythons_stack_is_followed():
    cells = {"F1": "=D2"} | {f"F{row}": f"=IF(TRUE,F{row - 1}+D3,0)" for row in range(2, 5_001)}
    assert calculation(cells, DECISIONS).value(("Data", 5_000, 6)).terms == {1: 1, 2: 4_999}


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"F1": "=F2+1", "F2": "=SUM(F1:F1)"}, "circular reference, by way of F2"),
        ({f"F{row}": f"=F{row % 300 + 1}" for row in range(1, 301)}, "circular reference"),
        ({"F1": "=" + "(" * 150 + "1" + ")" * 150}, "nests more than 100"),
        ({"F1": "=Loop"}, "refers to itself"),
        ({"F1": "=SUM(1,"}, "ends too soon"),
        ({"F1": "=SUMPRODUCT(ROW(A1:A9000)*COLUMN(A1:XFD1))"}, "more than can be read"),
        ({"F1": "=SUM(_xlfn.SEQUENCE(900000,9000))"}, "more than can be read"),
        ({"F1": "=RAND()"}, "no stored result"),
    ],
)
def test_what_cannot_be_followed_is_named(cells, reason):
    with pytest.raises(FormulaError, match=reason) as caught:
        calculation(cells).value(("Data", 1, 6))
    assert caught.value.position == ("Data", 1, 6)


@pytest.mark.parametrize("formula", ["[1]Other!A1", "'C:\\[far.xlsx]A b'!A1*C2", "IFERROR(MYMACRO(C2),0)", "RAND()"])
def test_the_stored_result_stands_in_for_what_only_excel_can_do_with_constants(formula):
    values = calculation({"F1": f"={formula}"}, DECISIONS, {"F1": 42})
    assert (values.value(("Data", 1, 6)), list(values.borrowed)) == (42, [("Data", 1, 6)])


@pytest.mark.parametrize("formula", ["[1]Other!A1*D2", "IF(MYMACRO(1),D2,0)", "MYMACRO(C2)", "MYMACRO(G1)"])
def test_but_never_where_a_decision_or_a_changed_cell_goes_into_it(formula):
    values = calculation({"F1": f"={formula}", "G1": "=C3+1"}, DECISIONS | {("Data", 2, 3): 9.0}, {"F1": 42, "G1": 0})
    with pytest.raises(FormulaError, match="stored result will not do"):
        values.value(("Data", 1, 6))


def test_numbers_are_shown_in_their_format():
    formats = ("General", '"€"#,##0.00', "0%", "yyyy-mm-dd")
    assert [shown(45_000.5, each) for each in formats] == ["45000.5", "€45,000.50", "4500050%", "2023-03-15"]
