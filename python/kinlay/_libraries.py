"""Loads the extension, and names the system package of a library that it cannot find."""

import importlib

PACKAGES = {
    "libnetcdf": "libnetcdf-dev",
    "libudunits2": "libudunits2-dev",
    "libmuparser": "libmuparser-dev",
    "libtomlplusplus": "libtomlplusplus-dev",
    "libfmt": "libfmt-dev",
    "libhwy": "libhwy-dev",
    "libmpi": "libopenmpi-dev",
    "libmetis": "libmetis-dev",
    "libgomp": "libgomp1",
    "libomp": "libomp-dev",
    "libz": "zlib1g",
}

try:
    importlib.import_module("kinlay._core")
except ImportError as error:
    package = PACKAGES.get(str(error).partition(".so")[0].rpartition("/")[2])
    if package is None:
        raise
    raise ImportError(
        f"Kinlay cannot load a system library ({error}). On Debian or Ubuntu: apt-get install "
        f"{package}. If that is installed, build Kinlay again on this machine."
    ) from None
