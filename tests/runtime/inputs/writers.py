"""Writers of small files in the operators' formats, independent of the readers."""

import io
import json
import warnings
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl

import satvis_runtime as sv
from tests.runtime.inputs.samples import OEM_START, circle, oem_time, read

STATE_TITLES = "x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
SITES = "name,lat_deg,lon_deg,alt_m\nMünchen,48.1375,11.575,520\nPacífico,-0.5,-122.4,0\n"


def positions_km(satellites, times_s, **options):
    """In TEME, as a user would get them; by satellite, then by time."""
    rows = [
        sv.ephemeris(satellites, start=oem_time(time_s), duration=0, **options).position_km
        for time_s in times_s
    ]
    return np.stack(rows, axis=1)


def quietly(*contents, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sv.SatvisWarning)
        return read(*contents, **options)


def series(times_s, titles=f"time,{STATE_TITLES}", state=circle, before=""):
    rows = (f"{before}{oem_time(t)},{','.join(map(repr, state(t)))}\n" for t in times_s)
    return f"{titles}\n{''.join(rows)}"


def sp3(tracks, times_s, version="c", scale="UTC", velocities=False, frame="IGS20"):
    """`tracks` maps an id to a function of time, which gives None for no position."""

    def epoch(time_s):
        at = OEM_START + timedelta(seconds=time_s)
        return f"{at.year} {at.month:2} {at.day:2} {at.hour:2} {at.minute:2} {at.second:11.8f}"

    lines = [
        f"#{version}{'PV'[velocities]}{epoch(times_s[0])} {len(times_s):7} ORBIT {frame:5} HLM OWN",
        f"## 2409 518400.00000000 {times_s[1] - times_s[0]:14.8f} 61113 0.0000000000000",
        f"+  {len(tracks):3}   {''.join(tracks)}",
        f"%c M  cc {scale} ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "/* MADE UP",
    ]
    for time_s in times_s:
        lines.append(f"*  {epoch(time_s)}")
        for name, track in tracks.items():
            state = track(time_s) or [0] * 6
            lines.append(f"P{name}{''.join(f'{x:14.6f}' for x in state[:3])} 999999.999999")
            if velocities:
                lines.append(f"V{name}{''.join(f'{1e4 * v:14.6f}' for v in state[3:])}{0:14.6f}")
    return "\n".join([*lines, "EOF\n"])


def stk(
    times_s, keywords="CoordinateSystem TEMEOfDate", table="TimePosVel", per_km=1000, state=circle
):
    count = 3 if table == "TimePos" else 6
    rows = (f"{t:.6e} {' '.join(repr(x * per_km) for x in state(t)[:count])}\n" for t in times_s)
    return (
        f"stk.v.12.0\n\nBEGIN Ephemeris\nNumberOfEphemerisPoints {len(times_s)}\n"
        f"ScenarioEpoch\t14 Mar 2026 00:00:00.000\nInterpolationMethod Lagrange\n{keywords}\n"
        f"Ephemeris{table}\n\n{''.join(rows)}\nEND Ephemeris\n"
    )


def starlink(times_s):
    start, stop = (oem_time(times_s[end]).replace("T", " ") for end in (0, -1))
    lines = [
        f"created:{start} UTC",
        f"ephemeris_start:{start} UTC ephemeris_stop:{stop} UTC step_size:60",
        "ephemeris_source:blend",
        "UVW",
    ]
    for time_s in times_s:
        time = (OEM_START + timedelta(seconds=time_s)).strftime("%Y%j%H%M%S.000")
        lines += [" ".join([time, *map(repr, circle(time_s))]), *["-1.25e-07 " * 7] * 3]
    return "\n".join(lines) + "\n"


def geojson(*features, **more):
    """Each feature is its coordinates and its properties."""
    listed = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": at}, "properties": given}
        for at, given in features
    ]
    return json.dumps({"type": "FeatureCollection", **more, "features": listed}, indent=1)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return content.getvalue()


def workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
