"""A grid over the whole body: a site at the centre of each cell."""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import GroundSite, Satellite

GRID = "grid"  # what patterns call its cells, as if they came from a file of that name


class Grid(NamedTuple):
    """Cells run from the south-west, along each circle of latitude in turn."""

    rows: int

    @classmethod
    def of(cls, cell_deg: float) -> "Grid":
        rows = round(180 / cell_deg)
        if abs(rows * cell_deg - 180) > 1e-3 * cell_deg:
            round_deg = (tenths / 10 for tenths in range(3, 1801) if 1800 % tenths == 0)
            nearest_deg = min(round_deg, key=lambda size_deg: abs(size_deg - cell_deg))
            raise SatvisError(
                f"cells of {cell_deg:g}° do not fit between the poles. Give a --grid-deg that "
                f"divides 180, such as {nearest_deg:g}."
            )
        if 2 * rows**2 > limits.MAX_SATELLITES:
            raise SatvisError(
                f"a grid of {cell_deg:g}° has {2 * rows**2:,} cells, and the limit is "
                f"{limits.MAX_SATELLITES:,}. Give a --grid-deg of 0.3 or more."
            )
        return cls(rows)

    @property
    def cell_deg(self) -> float:
        return 180 / self.rows

    def sites(self) -> list[Satellite]:
        centres_deg = ((np.arange(2 * self.rows) + 0.5) * self.cell_deg).tolist()
        return [
            _cell(north_deg - 90, east_deg - 180)
            for north_deg in centres_deg[: self.rows]
            for east_deg in centres_deg
        ]

    def image(self, lat_deg: Floats, lon_deg: Floats, values: Floats) -> Floats:
        """(rows, columns), and NaN in the cells that are not given."""
        image = np.full((self.rows, 2 * self.rows), np.nan)
        row, column = (lat_deg + 90) // self.cell_deg, (lon_deg + 180) // self.cell_deg
        image[row.astype(int), column.astype(int)] = values
        return image


def _cell(lat_deg: float, lon_deg: float) -> Satellite:
    name = f"{abs(lat_deg):g}{'SN'[lat_deg >= 0]} {abs(lon_deg):g}{'WE'[lon_deg >= 0]}"
    return Satellite(name, name, (GroundSite(lat_deg, lon_deg, 0.0),), "--grid-deg", files=(GRID,))
