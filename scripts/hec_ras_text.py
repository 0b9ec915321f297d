"""The text of small HEC-RAS projects in SI units, for examples, tests and benchmarks."""
from pathlib import Path
from typing import Iterable, Sequence

Points = Sequence[tuple[float, float]]


def fields(values: Iterable[float], per_line: int = 10) -> str:
    cells = [f"{round(value, 3):8g}" for value in values]
    return "".join("".join(cells[k:k + per_line]) + "\n" for k in range(0, len(cells), per_line))


def pairs(key: str, points: Points) -> str:
    return f"{key}= {len(points)} \n" + fields(value for point in points for value in point)


def node(kind: int, station: float, lengths: str = ",,") -> str:
    return f"Type RM Length L Ch R = {kind} ,{station:<8g},{lengths}\n"


def section(station: float, length: float, points: Points, banks: tuple[float, float],
            manning: tuple[float, float] = (0.035, 0.08), more: str = "",
            losses: str = "0.3,0.1") -> str:
    """`manning` is that of the channel and of the plains."""
    starts = zip((points[0][0], *banks), (manning[1], manning[0], manning[1]))
    return (node(1, station, f"{length:g},{length:g},{length:g}") + pairs("#Sta/Elev", points)
            + "#Mann= 3 , 0 , 0 \n" + fields((v for start in starts for v in (*start, 0)), 9)
            + f"Bank Sta={banks[0]:g},{banks[1]:g}\n{more}Exp/Cntr={losses}\n\n")


def valley(bed: float, width: float = 20) -> Points:
    """A channel 2.5 m deep from station 100 on, between plains 100 m wide."""
    right = 100 + width
    return [(0, bed + 9), (10, bed + 3), (100, bed + 2.5), (104, bed), (right - 4, bed),
            (right, bed + 2.5), (right + 90, bed + 3), (right + 100, bed + 9)]


def ineffective(left: float, right: float, top: float) -> str:
    return "#XS Ineff= 2 , 0 \n" + fields([0, left, top, right, 0, top], 9)


def deck(stations: Sequence[float], high: Sequence[float], low: Sequence[float]) -> str:
    return ("Deck Dist Width WeirC Skew NumUp NumDn MinLoCord MaxHiCord MaxSubmerge Is_Ogee\n"
            f"5,10,1.45,0, {len(stations)}, {len(stations)}, , , 0.95, 0, 0,0,,\n"
            + 2 * (fields(stations) + fields(high) + fields(low)))


def bridge(station: float, bed: float, width: float = 20) -> str:
    """Over such a valley, with one pier. Its soffit is 3.5 m above the bed."""
    right = 100 + width
    return (node(3, station)
            + deck([0, 100, 100, right, right, right + 100], [bed + 4.3] * 6,
                   [0, 0, bed + 3.5, bed + 3.5, 0, 0])
            + f"Pier Skew, UpSta & Num, DnSta & Num=  ,{100 + width / 2:g}, 2 ,"
            + f"{100 + width / 2:g}, 2 , 0 , 0 , 0 ,,\n"
            + 2 * (fields([1, 1]) + fields([bed - 1, bed + 3.5]))
            + "BR Coef=-1 , 0 , 0 ,, 0 ,,,0.8,0,,1,\n\n")


def culvert(station: float, bed: float) -> str:
    """Three boxes under a road across such a valley."""
    return (node(2, station) + deck([0, 220], [bed + 3.6] * 2, [0, 0])
            + f"Multiple Barrel Culv=2,2.4,3,12,0.013,0.4,1,8,1,{bed + 0.05:g},{bed:g},"
            + " 3,Boxes, 0 ,4\n"
            + fields([106, 106, 110, 110, 114, 114]) + "\n")


def reach(name: str, nodes: str) -> str:
    return f"River Reach=Mill Creek      ,{name:<16}\n\n{nodes}"


def steady_flows(names: Sequence[str], flows: dict[tuple[str, float], Sequence[float]],
                 outlet: str, slope: float) -> str:
    """`flows` are by reach and river station."""
    return (f"Flow Title=Floods\nNumber of Profiles= {len(names)} \n"
            f"Profile Names={','.join(names)}\n"
            + "".join(f"River Rch & RM=Mill Creek,{name},{station:g}\n" + fields(values)
                      for (name, station), values in flows.items())
            + "".join(f"Boundary for River Rch & Prof#=Mill Creek,{outlet}, {k + 1} \n"
                      f"Up Type= 0 \nDn Type= 3 \nDn Slope={slope:g}\n" for k in range(len(names))))


def write_project(stem: str, geometry: str, flows: str, plan: str = "") -> str:
    """A flow file with a `Boundary Location` is unsteady. Returns the name of the project."""
    flow = "u01" if "Boundary Location" in flows else "f01"
    for ending, text in {
            "prj": "Proj Title=Mill Creek\nCurrent Plan=p01\nSI Units\nGeom File=g01\n"
                   f"{'Unsteady' if flow == 'u01' else 'Flow'} File={flow}\nPlan File=p01\n",
            "p01": f"Plan Title=Existing\nGeom File=g01\nFlow File={flow}\n{plan}",
            "g01": "Geom Title=Mill Creek\nProgram Version=6.30\n\n" + geometry,
            flow: flows}.items():
        Path(f"{stem}.{ending}").write_text(text)
    return f"{stem}.prj"
