"""Writes DIR/report.html and DIR/figures from what DIR holds. `thalweg report DIR` runs this."""
import importlib
import os
import sys
from pathlib import Path

PYTHON_IS_UNFIT = 69  # The program then tries another.


def is_fit() -> bool:
    try:
        importlib.import_module("h5py")
        importlib.import_module("matplotlib.figure")
    except (ImportError, ValueError):  # The latter comes from a build for another numpy.
        return False
    return sys.version_info >= (3, 9)


def main() -> int:
    sys.path[0] = str(Path(os.path.abspath(__file__)).parents[2])  # the package's folder
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"  # Many cluster file systems have no locks.
    if not is_fit():
        return PYTHON_IS_UNFIT
    from thalweg import InputError, report

    try:
        report.write(sys.argv[1])
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        print(f"thalweg: error: cannot write the report: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
