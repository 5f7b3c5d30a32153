"""Writes the plugin as a zip that QGIS installs: `python3 make_zip.py [FILE]`."""

import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

PLUGIN = Path(__file__).resolve().parent / "cabletrench_qgis"
LICENCE = PLUGIN.parents[3] / "LICENSE"


def main() -> None:
    path = sys.argv[1] if len(sys.argv) > 1 else "cabletrench_qgis.zip"
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for file in [*sorted(file for file in PLUGIN.iterdir() if file.is_file()), LICENCE]:
            archive.write(file, f"{PLUGIN.name}/{file.name}")
    print(path)


if __name__ == "__main__":
    main()
