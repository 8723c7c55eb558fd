"""A study's sheets as people and other programs save them. Each style maps sheets to sheets."""

import csv
import io
import struct
import zipfile
from xml.sax.saxutils import escape, quoteattr

LISTS = ("Sites", "Customers", "Suppliers", "Destinations", "Generators")
SYNONYMS = {
    "Sites": "Warehouses",
    "Customers": "Markets",
    "Suppliers": "Plants",
    "Lanes": "Routes",
    "Generators": "Units",
    "Settings": "Parameters",
    "Costs": "Freight rates",
    "Site": "Warehouse",
    "Customer": "Name",
    "From": "Origin",
    "To": "Destination",
    "Fixed cost": "Opening costs",
    "Latitude": "Lat",
    "Longitude": "Lng",
    "Probability": "Prob.",
    "Max output": "Pmax",
    "Start cost": "Start-up cost",
    "Initial stock": "Opening stock",
    "Setting": "Parameter",
}


def sheets_of(study):
    return {name: [list(table.columns), *map(list, table.rows)] for name, table in study.tables.items()}


def each_sheet(change):
    return lambda sheets: {name: change(name, rows) for name, rows in sheets.items()}


def each_number(write):
    return each_sheet(lambda _, rows: [[write(cell) if type(cell) is float else cell for cell in row] for row in rows])


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def _totalled(name, rows):
    if name not in (*LISTS, "Costs"):
        return rows
    if name == "Costs":
        rows = [[*rows[0], "Total"], *([*row, sum(row[1:])] for row in rows[1:])]
    sums = (sum(column[1:]) if all(type(cell) is float for cell in column[1:]) else None for column in turned(rows)[1:])
    return [*rows, ["Total", *sums]]


def _long(name, rows):
    if name != "Scenarios":
        return rows
    own = [at for at, heading in enumerate(rows[0]) if heading in ("Scenario", "Probability", "Period")]
    long = [[*(rows[0][at] for at in own), "Quantity", "Item", "Value"]]
    for row in rows[1:]:
        for at, heading in enumerate(rows[0]):
            if at not in own and row[at] is not None:
                long.append([*(row[each] for each in own), *heading.partition(": ")[::2], row[at]])
    return long


def _scenario_columns(name, rows):
    if name != "Scenarios":
        return rows
    header, *lines = _long(name, rows)
    entries = [dict(zip(header, line, strict=True)) for line in lines]
    chances = {each["Scenario"]: each["Probability"] for each in entries}
    table = {}
    for each in entries:
        table.setdefault((each["Quantity"], each["Item"], each.get("Period")), {})[each["Scenario"]] = each["Value"]
    return [
        ["Quantity", "Item", "Period", *chances],
        ["Probability", None, None, *chances.values()],
        *([*key, *map(values.get, chances)] for key, values in table.items()),
    ]


def _percentages(name, rows):
    if "Probability" not in rows[0]:
        return rows
    at = rows[0].index("Probability")
    return [rows[0], *([*row[:at], row[at] and round(100 * row[at], 9), *row[at + 1 :]] for row in rows[1:])]


def _merged_names(name, rows):
    if name not in ("Scenarios", "Lanes"):
        return rows
    return [
        [None if row[0] == above[0] else row[0], *row[1:]] for above, row in zip([[None], *rows], rows, strict=False)
    ]


def _european(number):
    return f"{number:,.10f}".rstrip("0").rstrip(".").translate(str.maketrans(",.", ".,"))


STYLES = {
    "titles": each_sheet(lambda name, rows: [[f"{name} for next year"], ["Draft 3"], [], *rows]),
    "anywhere": each_sheet(lambda _, rows: [[]] * 4 + [[None, None, *row] for row in rows]),
    "blank rows": each_sheet(lambda _, rows: [line for row in rows for line in (row, [])]),
    "totals": each_sheet(_totalled),
    "comments": each_sheet(lambda _, rows: [[*rows[0], "Comments"], *([*row, "checked"] for row in rows[1:])]),
    "footnote": each_sheet(lambda name, rows: [*rows, [], ["Source: last year's accounts"]] if name in LISTS else rows),
    "shouting": lambda sheets: {
        f" {name.upper()}": [[f"{cell.upper()} " for cell in rows[0]], *rows[1:]] for name, rows in sheets.items()
    },
    "reordered": each_sheet(lambda name, rows: rows if name == "Costs" else [row[::-1] for row in rows]),
    "synonyms": lambda sheets: {
        SYNONYMS.get(name, name): [[SYNONYMS.get(cell, cell) for cell in rows[0]], *rows[1:]]
        for name, rows in sheets.items()
    },
    "units": each_sheet(
        lambda name, rows: [
            [f"{cell} (EUR/t)" if at and name != "Costs" else cell for at, cell in enumerate(rows[0])],
            *rows[1:],
        ]
    ),
    "dashes for colons": each_sheet(lambda _, rows: [[cell.replace(": ", " - ") for cell in rows[0]], *rows[1:]]),
    "across": each_sheet(lambda _, rows: turned(rows)),
    "plain text": each_number(repr),
    "thousands": each_number(lambda number: f"{number:,}"),
    "decimal commas": each_number(_european),
    "currency": each_number(lambda number: f"€ {number:,.2f}" if number > 100 else number),
    "percentages": each_sheet(_percentages),
    "long form": each_sheet(_long),
    "scenario columns": each_sheet(_scenario_columns),
    "merged names": each_sheet(_merged_names),
}


def write_csv_files(folder, sheets, encoding, separator):
    for name, rows in (sheets if separator == "," else STYLES["decimal commas"](sheets)).items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return folder


def write_ods(path, sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if type(value) is not str:
            return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'
        error = ' table:formula="of:=1/0" office:string-value="" calc:value-type="error"' * value.startswith("#")
        return (
            f'<table:table-cell office:value-type="string"{error}><text:p>{escape(value)}</text:p></table:table-cell>'
        )

    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calc")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return path


def write_xlsb(path, sheets):
    """The fewest records of [MS-XLSB] that make a workbook."""

    def record(kind, content=b""):
        def seven_bits(number):
            return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + seven_bits(number >> 7)

        return seven_bits(kind) + seven_bits(len(content)) + content

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if type(value) is not str:
            return record(5, start + struct.pack("<d", value))
        return record(3, start + b"\x07") if value.startswith("#") else record(6, start + wide(value))

    with zipfile.ZipFile(path, "w") as archive:
        links, book = io.StringIO(), record(131) + record(143)
        for number, (name, rows) in enumerate(sheets.items(), start=1):
            links.write(f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin"/>')
            book += record(156, struct.pack("<II", 0, number) + wide(f"rId{number}") + wide(name))
            part = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
            for at, row in enumerate(rows):
                part += record(0, struct.pack("<I", at) + bytes(13))
                part += b"".join(cell(column, value) for column, value in enumerate(row) if value is not None)
            archive.writestr(f"xl/worksheets/sheet{number}.bin", part + record(146) + record(130))
        archive.writestr("xl/workbook.bin", book + record(144) + record(157) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links.getvalue()}</Relationships>")
    return path
