"""Prints the table in docs/background/validation.md from the five papers' scripts: `python analysis/papers.py`."""

import paper_fatigue
import paper_intervals
import paper_power_law
import paper_rudder
import paper_wiener

PAPERS = {
    "Intervals": paper_intervals,
    "Wiener": paper_wiener,
    "Power law": paper_power_law,
    "Rudder": paper_rudder,
    "Fatigue": paper_fatigue,
}

if __name__ == "__main__":
    print("| Paper | Quantity | Published | Exact | Simulated |\n|---|---|---|---|---|")
    for name, paper in PAPERS.items():
        for row in paper.rows():
            print("| " + " | ".join([name, *row]) + " |")
