"""Synthetic HEC-RAS projects. As a program, it writes the long one of the benchmark."""
import csv
import sys

import numpy as np

from program import ROOT

sys.path.insert(0, str(ROOT / "scripts"))
import hec_ras_text as ras  # noqa: E402

SLOPE = 0.001
FLUME = [(0, 9), (0, 0), (20, 0), (20, 9)]
FLOOD_PLAN = ("Simulation Date=01MAY2020,0000,01MAY2020,1200\nComputation Interval=5MIN\n"
              "Instantaneous Interval=1HOUR\n")


def flume(stations, bed=0.0, slope=SLOPE, more="", after=None, points=FLUME, manning=0.03):
    """Sections of one shape; `after` has what follows some of them."""
    return "".join(
        ras.section(station, station - below, [(y, z + bed + slope * station) for y, z in points],
                    (0, 20), (manning, manning), more) + (after or {}).get(station, "")
        for station, below in zip(stations, [*stations[1:], stations[-1]]))


def junction(name, above, below, length=50):
    return (f"Junct Name={name}\nJunct Desc=, 0 , 0 ,-1 ,0\n"
            + "".join(f"Up River,Reach=Mill Creek,{own}\n" for own in above)
            + "".join(f"Dn River,Reach=Mill Creek,{own}\n" for own in below)
            + f"Junc L&A={length},\n" * max(len(above), len(below)) + "\n")


def boundary(reach, station, text):
    return f"Boundary Location=Mill Creek,{reach},{station},,,\nInterval=1HOUR\n{text}"


def series(key, values):
    return f"{key}= {len(values)} \n" + ras.fields(values)


def long_river(sections=500, structures=80):
    """With as many bridges as culverts, and four flows up to one that overtops them."""
    nodes, station = "", 100 * sections
    for k in range(sections):
        bed = SLOPE * station
        count, place = divmod(k, sections // structures)
        has_one = place == 2 and count < structures
        length = 20 if has_one else 100
        # Surveyed sections have some hundred points.
        points = ras.valley(bed)
        points = [(y0 + (y1 - y0) * j / 14, z0 + (z1 - z0) * j / 14)
                  for (y0, z0), (y1, z1) in zip(points, points[1:])
                  for j in range(14)] + points[-1:]
        nodes += ras.section(station, length, points, (100, 120))
        if has_one:
            nodes += (ras.bridge if count % 2 else ras.culvert)(station - 10, bed)
        station -= length
    return ras.write_project("long", ras.reach("Main", nodes), ras.steady_flows(
        ["2 yr", "10 yr", "50 yr", "500 yr"], {("Main", 100 * sections): [15, 40, 90, 250]},
        "Main", SLOPE))


if __name__ == "__main__":
    long_river()


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def column(found, name, /, **where):
    return np.array([float(row[name]) for row in found
                     if all(row[key] == value for key, value in where.items())])
