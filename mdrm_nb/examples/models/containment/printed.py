"""The results printed in Balomenos (2015), in microstrain. They are for comparison; the model never reads them."""

import csv
from pathlib import Path
from typing import NamedTuple

LOSSES = (3, 15, 20, 25, 30, 35, 40, 45, 50)
BASE_LOSS = 15
# In kPa.
LEAKAGE_PRESSURE, PROOF_PRESSURE = 124, 142.6

# Table 6.3, by specimen: the prestress entered as an initial stress, and as a change of temperature.
BY_STRESS = {
    "hoop": {1: -74.06, 2: -69.11, 3: -90.89, 8: -51.34},
    "axial": {1: -39.85, 2: -39.23, 3: -41.97, 8: -30.33},
}
BY_TEMPERATURE = {
    "hoop": {1: -79.81, 2: -75.93, 3: -96.03, 8: -55.76},
    "axial": {1: -43.29, 2: -42.33, 3: -45.99, 8: -32.76},
}
# Table 6.4: the same for the proof test.
PROOF_BY_STRESS = {
    "hoop": {1: -62.64, 2: -58.11, 3: -78.63, 8: -43.44},
    "axial": {1: -35.17, 2: -34.73, 3: -35.76, 8: -27.12},
}
PROOF_BY_TEMPERATURE = {
    "hoop": {1: -68.39, 2: -64.93, 3: -83.86, 8: -47.85},
    "axial": {1: -38.62, 2: -37.83, 3: -39.77, 8: -29.54},
}


class Scenario(NamedTuple):
    """A strain at one loss. `beta` and `probability` compare a greater loss with the base case."""

    mean: float
    std: float
    beta: float | None = None
    probability: float | None = None


def printed_scenarios(specimen: int, response: str) -> dict[int, Scenario]:
    """Tables 6.9 to 6.16 by loss. Each is from 1,000 trials, with the prestress entered by temperature."""
    rows = csv.DictReader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines())
    return {
        int(row["loss"]): Scenario(*(float(row[name]) for name in Scenario._fields if row[name]))
        for row in rows
        if (int(row["specimen"]), row["response"]) == (specimen, response)
    }
