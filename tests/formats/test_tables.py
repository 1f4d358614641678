"""Tables of values and of cases, as spreadsheets and theses hold them."""

# Samples are kept as their authors would have them, however long the line.
# ruff: noqa: E501

import io
import zipfile
from datetime import date
from fractions import Fraction

import openpyxl
import pytest
from reading import SIR_VALUES, codes, numbers, start, values

from epiproof.formats.load import parse_model
from epiproof.formats.tables import read_table, table_bytes, write_table
from epiproof.model.diagnostics import InputError

MODEL = "S' = Λ - βSI - μS\nI' = βSI - (γ + μ)I\nR' = γI - μR"
TABLES = {
    "plain": "parameter,value\nLambda,10\nbeta,0.0005\ngamma,0.19\nmu,0.01",
    "no header": "Λ\t10\nβ\t5e-4\nγ\t19%\nμ\t1/100",
    "spaces": "Lambda   10\nbeta   0,0005\ngamma 0,19\nmu 0,01",
    "assignments": "Lambda = 10\nbeta = 0.0005\ngamma = 0.19\nmu = 0.01",
    "wide": "Lambda,beta,gamma,mu\n10,0.0005,0.19,0.01",
    "thesis": "Tabel 4.1 Nilai parameter;;;;\n;;;;\nNo;Simbol;Keterangan;Nilai;Satuan\n1;Λ;Kelahiran, migrasi;10;orang/hari\n"
    ";;;;\n2;𝛽;Kontak;5 × 10⁻⁴;/hari\n3;γ;Sembuh;0,19;hari^-1\n4;µ;Kematian;1/(10 x 10);per hari\nSumber: asumsi;;;;",
    "quoted": 'sep=,\n"Description","Symbol","Range","Baseline value","Ref."\n"births","$\\Lambda$","5-20","10 per day","[1]"\n'
    '"contact","\\(\\beta\\)","0-1","$5 \\times 10^{-4}$","12"\n"a ""quick"" end","\\gamma","","0,19 day$^{-1}$",""\n'
    '"death","miu","","$\\frac{1}{100}$","3"',
    "markdown": "| Name | Symbol | Value |\n|---|:-:|--:|\n| births | Λ | 10 |\n| contact | β | .0005 |\n| recovery | γ | 0.19 |\n| death | μ | 0.01 |",
    "latex": "\\begin{tabular}{ll}\\hline\nParameter & Value \\\\ \\hline\n$\\Lambda$ & $10$ \\\\\n$\\beta$ & 0{,}0005 \\\\\n"
    "$\\gamma$ & 19\\% \\\\ % a guess\n$\\mu$ & 0,01 \\\\\n\\end{tabular}",
    "sections": "Parameter,Value\nDemography,\nΛ,10\nμ,0.01\nDisease rates,\nβ,0.0005\nγ,0.19",
}


def workbook(*sheets):
    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        sheet = book.active if index == 0 else book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def refused(action):
    with pytest.raises(InputError) as caught:
        action()
    error = caught.value.diagnostics[0]
    return error.code, error.span and error.span.line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", TABLES)
def test_values(kind, encoding):
    model = parse_model(MODEL, table=TABLES[kind].encode(encoding))
    assert values(model) == SIR_VALUES
    assert not [code for code in codes(model) if code[0] == "W" or code == "N214"]


def test_values_in_a_workbook():
    rows = [["Tabel 1"], [], [None, "Simbol", "Nilai", "Keterangan"], [None, "Λ", 10, "births"], [None, "beta", 0.0005]]
    rows += [[None, "gamma", "0,19"], [None, "mu", 0.01], [None, "S(0)", 1.125], [None, "I_0", 3]]
    model = parse_model(MODEL, table=workbook([["A cover"]], rows))
    assert (values(model), start(model)) == (SIR_VALUES, [Fraction(9, 8), 3, 0])
    assert model.parameters[0].description == "births"


def test_a_table_completes_a_file_that_declares_some_values():
    model = parse_model("S' = -β_h S - \\varepsilon S - k S\nk = 1", table=b"beta_h,2\n\\varepsilon,3\nk,4")
    assert values(model) == numbers(beta_h="2", epsilon="3", k="4")


def test_warnings():
    model = parse_model(MODEL, table=b"name,value\nbeta,0.5 per day\nmu,1/70 per tahun\ngamma,\nR0,2")
    found = {(d.code, d.span.line) for d in model.diagnostics if d.severity == "warning"}
    assert found == {("W367", 3), ("W366", 4), ("W365", 5)}


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ('name,value\nbeta,0.5\nLambda,"1,000"', "E110", 3),
        ("name;value\nbeta;0,5\nLambda;1.000", "E110", 3),
        ("name,value\nmu,1\nbeta,0,57", "E352", 3),
        ("beta,0,57\nmu,0,1", "E362", 1),
        ("name,value\nmu,1\nbeta,0.1-0.5", "E358", 3),
        ("name,value\nmu,1\nbeta,0.5 [12]", "E357", 3),
        ("name,value\nmu,1\nbeta,fitted", "E357", 3),
        ("name,value\nbeta,about 1\nmu,1", "E357", 2),
        ("beta,inf\nmu,1\ngamma,2", "E357", 1),
        ("name,value\nmu,1\n1/gamma,14", "E363", 3),
        ("name,value\nmu,1\nμ,2", "E205", 3),
        ("name,2019,2020\nmu,1,2", "E362", 1),
        ("name,value\nq,1", "E364", 2),
        ('name,value\nmu,1\n"beta,2\ngamma,3', "E350", 3),
        ("", "E351", None),
    ],
)
def test_refusals(text, code, line):
    assert refused(lambda: parse_model(MODEL, table=text.encode())) == (code, line)


def test_a_fraction_that_became_a_date_is_refused():
    assert refused(lambda: parse_model(MODEL, table=workbook([["name", "value"], ["mu", date(2024, 1, 14)]]))) == (
        "E357",
        2,
    )


@pytest.mark.parametrize(
    "dates",
    [
        ("2020-05-03", "2020-08-17"),
        ("03/05/2020", "17/08/2020"),
        ("5/3/20", "8/17/20"),
        ("03.05.2020", "17.08.2020"),
        ("3 Mei 2020", "Senin, 17 Agustus 2020"),
        ("May 3rd, 2020", "17-Aug-20"),
        ("2020/05/03 00:00:00", "2020-08-17T09:30Z"),
        ("43954", "44060"),
    ],
)
def test_dates(dates):
    table = read_table(
        f"Laporan\nDiunduh;2024-01-01\n\nTanggal;Kasus \n{dates[0]};1,5\n\n{dates[1]};-\nJumlah;1,5".encode()
    )
    assert table.dates("tanggal") == (date(2020, 5, 3), date(2020, 8, 17))
    assert table.numbers("KASUS") == (Fraction(3, 2), None)


def test_doubtful_dates_and_counts():
    assert refused(lambda: read_table(b"d,n\n03/04/2020,1\n04/04/2020,2").dates("d")) == ("E360", 2)
    assert refused(lambda: read_table(b"d,n\n13/04/2020,1\n04/14/2020,2").dates("d")) == ("E359", 3)
    assert refused(lambda: read_table(b"d;n\n1;980\n2;1.250").numbers("n")) == ("E110", 3)


def test_kinds():
    table = read_table(workbook([["when", "age", "n"], [date(2020, 1, 2), "5-9", 1], [date(2020, 1, 3), "75+", 2.5]]))
    assert [table.kind(column) for column in table.header] == ["date", "text", "number"]


def test_damaged_and_vast_workbooks():
    assert refused(lambda: read_table(workbook([[1]])[:-40]))[0] == "E350"
    with zipfile.ZipFile(io.BytesIO(workbook([["a", 1]]))) as small, zipfile.ZipFile(vast := io.BytesIO(), "w") as copy:
        for name in small.namelist():
            copy.writestr(name, small.read(name).replace(b'r="B1"', b'r="XFD1048576"'))
    assert refused(lambda: read_table(vast.getvalue()))[0] == "E133"


def test_text_never_becomes_a_formula(tmp_path):
    texts = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "a;=1"]
    sheet = openpyxl.load_workbook(write_table(tmp_path / "t.xlsx", ["=β"], [[text] for text in texts])).active
    assert [(cell.value, cell.data_type) for (cell,) in sheet] == [(text, "s") for text in ("=β", *texts)]
    lines = table_bytes(".csv", ["β", "n"], [[text, -1.5] for text in texts]).decode("utf-8-sig").splitlines()
    assert lines[1:] == ["'=1+1,-1.5", "'+A1,-1.5", "'-2+3,-1.5", "'@SUM(A1),-1.5", "'\t'=1,-1.5", "a;'=1,-1.5"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_written_table_reads_back(tmp_path, suffix):
    table = read_table(write_table(tmp_path / f"t{suffix}", ["t", "β"], [[0, 1.125], [1, 2e-30], [2, float("nan")]]))
    assert table.numbers("β") == (Fraction(9, 8), Fraction(2, 10**30), None)
