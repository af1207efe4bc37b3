"""Run Python with an older processor's arithmetic: ``python -m booktools.kernels ARGUMENTS``.

NumPy, OpenBLAS and the C library choose their routines, or kernels, by processor, and these round
differently.
A printed digit that changes here would change on some reader's machine.
"""

import os
import platform
import subprocess
import sys

OLDER = {
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4",
}
_PROBE = """
import math, zlib, numpy as np
x = np.random.default_rng(0).random((200, 200))
print(zlib.crc32(x @ x), zlib.crc32(np.exp(x.astype("float32"))))
print(zlib.crc32(np.array([math.exp(y) for y in x.flat])))
"""
_PROBED = ("OpenBLAS", "NumPy", "the C library")


def main(arguments: list[str]) -> int:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        print(f"Not run: the older kernels are for x86-64, and this is {platform.machine()}.")
        return 0
    # A machine may fix its kernels because others misbehave on it, so its own setting stands.
    older = OLDER | dict(os.environ)
    results = zip(_PROBED, _probe(dict(os.environ)), _probe(older), strict=True)
    changed = [name for name, before, after in results if before != after]
    if not changed:
        raise SystemExit(f"The settings {OLDER} changed no result, so they would test nothing.")
    print(f"Running with other kernels in {' and '.join(changed)}.", flush=True)
    return subprocess.run([sys.executable, *arguments], env=older, timeout=3600).returncode


def _probe(environment: dict[str, str]) -> list[bytes]:
    return subprocess.check_output(
        [sys.executable, "-c", _PROBE], env=environment, timeout=120
    ).split()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
