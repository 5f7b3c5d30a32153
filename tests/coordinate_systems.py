"""Every EPSG code against pyproj: each serves for lengths, and each that we convert lands within 5 m of it.

Run as `CABLETRENCH=path/to/cabletrench python3 tests/coordinate_systems.py [SEED]`. Seed 0 tries the middle of each
system's area, and any other a random place in it.
"""

import json
import math
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pyproj

BINARY = Path(os.environ.get("CABLETRENCH", "target/release/cabletrench")).resolve()
SEED = int(sys.argv[1]) if len(sys.argv) > 1 else 0
EARTH = pyproj.Geod(ellps="WGS84")
KINDS = ["PROJECTED_CRS", "GEOGRAPHIC_2D_CRS", "GEOGRAPHIC_3D_CRS", "COMPOUND_CRS"]


def place(crs, code):
    """In the system's own coordinates, or nothing if pyproj cannot project to it."""
    west, south, east, north = crs.area_of_use.bounds
    draw = random.Random(SEED * 100_000 + code)
    across, up = (draw.uniform(0.1, 0.9), draw.uniform(0.1, 0.9)) if SEED else (0.5, 0.5)
    lon, lat = west + across * ((east - west) % 360 or 360), south + up * (north - south)
    base = crs.geodetic_crs
    unit = math.degrees(base.axis_info[0].unit_conversion_factor)
    meridian = math.degrees(base.prime_meridian.longitude * base.prime_meridian.unit_conversion_factor)
    angles = ((lon - meridian + 180) % 360 - 180) / unit, lat / unit
    try:
        at = pyproj.Transformer.from_crs(base, crs, always_xy=True).transform(*angles)
    except pyproj.exceptions.ProjError:
        return None
    return at if all(map(math.isfinite, at)) else None


def outcome(code):
    """A word for what became of the code, and the fault if there is one."""
    crs = pyproj.CRS.from_epsg(code)
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    at = place(crs, code)
    x, y = at or (500_000.0, 500_000.0)
    step = 1e-3 if crs.is_geographic else 500.0
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.csv").write_text(f"name,x,y,role\na,{x!r},{y!r},root\nb,{x!r},{y + step!r},\n")
        command = [BINARY, "solve", "site.csv", "--json", "--crs", f"EPSG:{code}"]
        done = subprocess.run([*command, "-o", "a.kml"], cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            lengths = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if lengths.returncode != 0 or not json.loads(lengths.stdout)["cost"] > 0:
                return "failed", f"EPSG:{code} gives no lengths: {lengths.stderr.strip()}"
            word = (
                "no shift" if "datum" in done.stderr else "no projection" if "projection" in done.stderr else "failed"
            )
            return word, f"EPSG:{code}: {done.stderr.strip()}"
        ours = re.search(r"<name>a</name>.*<coordinates>(.*),(.*)</coordinates>", Path(folder, "a.kml").read_text())
    if at is None:
        return "failed", f"EPSG:{code} is converted, but pyproj cannot check it"
    transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    metres = EARTH.inv(*transformer.transform(x, y), float(ours[1]), float(ours[2]))[2]
    return ("converted", "") if metres <= 5 else ("failed", f"EPSG:{code} lands {metres:.1f} m off: {crs.name}")


def main():
    codes = sorted({int(code) for kind in KINDS for code in pyproj.get_codes("EPSG", kind)})
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(outcome, codes, chunksize=50))
    counts = Counter(word for word, _ in outcomes)
    print(*(fault for word, fault in outcomes if word == "failed"), dict(counts), sep="\n")
    # Refusing everything would be safe, and of no use.
    return 1 if counts["failed"] or counts["converted"] < 0.85 * len(codes) else 0


if __name__ == "__main__":
    sys.exit(main())
