"""Writers of small orbit files, independent of the readers."""

import io
import json
import math
import warnings
from datetime import datetime, timedelta

from satvis_runtime.basics.errors import SatvisWarning
from satvis_runtime.inputs.load import load

OMM = {
    "OBJECT_NAME": "PROBE [A] (1)",
    "OBJECT_ID": "2026-001A",
    "EPOCH": "2026-03-14T12:00:00.000000",
    "MEAN_MOTION": "15.12345678",
    "ECCENTRICITY": ".0012345",
    "INCLINATION": "51.6",
    "RA_OF_ASC_NODE": "120.5",
    "ARG_OF_PERICENTER": "30.25",
    "MEAN_ANOMALY": "300.125",
    "EPHEMERIS_TYPE": "0",
    "NORAD_CAT_ID": "70001",
    "BSTAR": "-.12345E-3",
    "MEAN_MOTION_DOT": "0",
}
ELEMENTS = (
    "name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg\n"
    "Alpha,2026-03-14T12:00:00Z,7000.5,0.001,53,10.5,20.25,30\n"
    "Béta,2026-03-15T00:00:00Z,26560.125,0.01,55,100,200,-300\n"
)
STATES = (
    "name,epoch,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\n"
    "Gamma,2026-03-14T12:00:00Z,7000,0,-12.5,0,5.25,5.5\n"
)
OEM_START = datetime(2026, 3, 14)


def read(*contents, **options):
    return load([io.BytesIO(c.encode() if isinstance(c, str) else c) for c in contents], **options)


def meaning(*contents, **options):
    """What a run would use of these files, whatever the notices."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SatvisWarning)
        return [(one.id, one.name, one.orbits) for one in read(*contents, **options)]


def with_checksum(line):
    return line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10)


def tle(
    number="70001",
    name="PROBE [A] (1)",
    epoch="26073.50000000",
    drag="-12345-3",
    i=51.6,
    raan=120.5,
    e="0012345",
    argp=30.25,
    anomaly=300.125,
    motion=15.12345678,
    revolution=1234,
    kind="0",
):
    """By default the same element set as OMM."""
    first = f"1 {number}U 26001A   {epoch}  .00000100  00000+0 {drag} {kind}  999"
    second = (
        f"2 {number} {i:8.4f} {raan:8.4f} {e} {argp:8.4f} {anomaly:8.4f} "
        f"{motion:11.8f}{revolution:5d}"
    )
    return f"{name}\n" * bool(name) + f"{with_checksum(first)}\n{with_checksum(second)}\n"


def omm_json(*records):
    return json.dumps(records, indent=1)


def omm_csv(*records):
    return "".join(",".join(row) + "\n" for row in [records[0], *(r.values() for r in records)])


def omm_kvn(*records):
    return "".join(
        "CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\n" + "".join(f"{k} = {v}\n" for k, v in r.items())
        for r in records
    )


def omm_xml(*records):
    messages = (
        "<omm><body><segment>\n"
        + "".join(f"<{key}>{value}</{key}>\n" for key, value in record.items())
        + "</segment></body></omm>\n"
        for record in records
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>\n{"".join(messages)}</ndm>\n'


OMM_WRITERS = [omm_json, omm_csv, omm_kvn, omm_xml]


def circle(time_s, radius_km=7000.0):
    rate = math.sqrt(398600.4418 / radius_km**3)
    cos, sin = radius_km * math.cos(rate * time_s), radius_km * math.sin(rate * time_s)
    return [cos, 0.6 * sin, 0.8 * sin, -rate * sin, 0.6 * rate * cos, 0.8 * rate * cos]


def oem_time(time_s):
    return (OEM_START + timedelta(seconds=float(time_s))).isoformat()


def segment(times_s, state=circle, **keywords):
    metadata = {
        "OBJECT_NAME": "RING",
        "OBJECT_ID": "2026-002A",
        "CENTER_NAME": "EARTH",
        "REF_FRAME": "TEME",
        "TIME_SYSTEM": "UTC",
        "START_TIME": oem_time(times_s[0]),
        "STOP_TIME": oem_time(times_s[-1]),
    }
    return metadata | keywords, [[oem_time(t), *map(repr, state(float(t)))] for t in times_s]


def oem_kvn(*segments):
    lines = ["CCSDS_OEM_VERS = 2.0", "ORIGINATOR = TEST"]
    for metadata, rows in segments:
        lines += ["META_START", *(f"{k} = {v}" for k, v in metadata.items()), "META_STOP"]
        lines += [" ".join(row) for row in rows]
        lines += ["COVARIANCE_START", f"EPOCH = {rows[0][0]}", "1.0", "0.1 1.0", "COVARIANCE_STOP"]
    return "\n".join(lines) + "\n"


def oem_xml(*segments):
    tags = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]

    def leaves(pairs):
        return "".join(f"<{tag}>{value}</{tag}>" for tag, value in pairs)

    lines = ['<oem xmlns="urn:ccsds:schema:ndmxml"><body>']
    for metadata, rows in segments:
        lines.append(f"<segment><metadata>{leaves(metadata.items())}</metadata><data>")
        lines += [f"<stateVector>{leaves(zip(tags, r, strict=True))}</stateVector>" for r in rows]
        lines.append("<covarianceMatrix><CX_X>1</CX_X></covarianceMatrix></data></segment>")
    return "\n".join([*lines, "</body></oem>\n"])
