"""Writes the workbook of the tank-survey example: made-up wall thicknesses, as untidy as a real survey.

Walls thin at 0.0035 in a year at Highfield and 2.5 times as fast at Saltmarsh, each at a pace of its own.
"""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
from openpyxl.styles import Font

RATE, FACTORS, RATE_CV, SIGMA = 0.0035, {"Highfield": 1.0, "Saltmarsh": 2.5}, 0.2, 0.002
WALLS = {"Sump": (0.375, 0.250), "Fwd head": (0.312, 0.187), "Aft head": (0.312, 0.210)}  # nominal, minimum
HEADINGS = [
    "Veh. Reg",
    "Depot",
    "Test Pt",
    "Survey Dt",
    "Nom. Wall (in)",
    "Min. Wall (in)",
    "UT Result (in)",
    "Action",
    "Tech",
]


def readings(rng, name, base, entered):
    rows = []
    for place, (nominal, minimum) in WALLS.items():
        pace, loss, last = RATE * rng.lognormal(-(RATE_CV**2) / 2, RATE_CV), 0.0, entered
        for year in range(max(entered.year + 2 - entered.year % 2, 2016), 2027, 2):
            date = datetime.date(year, 5, 1) + datetime.timedelta(sum(map(ord, name)) * year % 90)
            exposure = FACTORS[base] * (date - last).days / 365.25
            loss, last = loss + rng.normal(pace * exposure, SIGMA * np.sqrt(exposure)), date
            replaced = loss > 0.85 * (nominal - minimum) and year < 2026
            action = "Plate renewed" if replaced else "none"
            rows.append(
                [
                    name,
                    base,
                    place,
                    date,
                    nominal,
                    minimum,
                    round(nominal - loss, 3),
                    action,
                    f"T{year % 3 + 1}",
                ]
            )
            if replaced:
                pace, loss = RATE * rng.lognormal(-(RATE_CV**2) / 2, RATE_CV), 0.0
    return rows


def workbook():
    rng, book = np.random.default_rng(11), openpyxl.Workbook()
    fleet = [
        (f"RF-{n + 1:02}", list(FACTORS)[n % 2], datetime.date(2012 + n // 2, 2 + n % 3, 10 + n))
        for n in range(12)
    ]
    rows = [row for vehicle in fleet for row in readings(rng, *vehicle)]
    survey, register = book.active, book.create_sheet("Fleet")
    survey.title = "Survey"
    for row in [["Refueller tanks: ultrasonic wall survey"], ["All values are made up"], [], HEADINGS, *rows]:
        survey.append(row)
    survey.append(["Minimum", *[None] * 5, min(row[6] for row in rows)])
    survey.append([])
    survey.append(["Gauge checked against the step block before each visit."])
    for row in [["Vehicles on strength"], [], ["Veh. Reg", "Depot", "Delivered"], *fleet]:
        register.append(row)
    for sheet, headings in ((survey, 4), (register, 3)):
        for cell in (sheet["A1"], *sheet[headings]):
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = 15
    return book


if __name__ == "__main__":
    workbook().save(Path(__file__).parents[1] / "scenarios" / "tank-survey-readings.xlsx")
