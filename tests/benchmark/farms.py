"""Wind farms beside OptiWindNet, on the farms that it ships."""

import time
from importlib.resources import files
from pathlib import Path
from typing import Any

from measure import check_between, duration, once, row, solve, table

# Each with the turbines that a cable may serve.
FARMS = {
    "Ormonde.yaml": 6,
    "Rentel.osm.pbf": 5,
    "Horns Rev 1.yaml": 8,
    "Beatrice.osm.pbf": 6,
    "Walney Extension.yaml": 5,
    "London Array.yaml": 10,
}


def theirs(path: Path, capacity: int, is_radial: bool, seconds: float) -> str:
    """Hybrid genetic search for strings, and otherwise CP-SAT. Its cables keep no clearance, and may bend at a turbine."""
    from optiwindnet.api import HGSRouter, MILPRouter, WindFarmNetwork
    from optiwindnet.importer import L_from_pbf, L_from_yaml

    site = (L_from_yaml if path.suffix == ".yaml" else L_from_pbf)(path, read_powers=False)
    network: Any = WindFarmNetwork(L=site, cables=capacity)
    start = time.perf_counter()
    # The search runs again whenever it has had to mend a crossing, so it gets a share of the time.
    router = HGSRouter(time_limit=seconds / 3, seed=0) if is_radial else MILPRouter("ortools", seconds, 1e-6)
    network.optimize(router=router)
    gap = "" if is_radial else f", gap {network.solution_info()['relgap']:.2%}"
    return f"{network.length():.0f} m in {duration(time.perf_counter() - start)}{gap}"


def compare(seconds: float) -> None:
    table("The least length of cable, stopped at 1 H", "Farm | Layout | OptiWindNet | Ours, 50 m clear | Nearest pass")
    for name, capacity in FARMS.items():
        path = Path(str(files("optiwindnet") / "data" / name))
        for is_radial in (False, True):
            limits = ["--no-crossings", "--max-cables", capacity, *(["--max-branches", 1] if is_radial else [])]
            run = solve(path, "--cable-cost", 0, *limits, "--time-limit", seconds, "--certificate", "proof.gz")
            check_between(0, run.result["cost"], once("verify", path, "proof.gz", "--json"), 1e-9)
            row(
                f"{name.split('.')[0]}, {len(run.result['trenches'])} turbines, {capacity} a cable",
                "radial" if is_radial else "branched",
                theirs(path, capacity, is_radial, seconds),
                f"{run.result['cost']:.0f} m in {duration(run.seconds)}, {run.standing}",
                f"{run.result['nearest_pass']['distance']:.0f} m",
            )
