"""The publishers' own wave files, which the project may not hold."""

import os
from pathlib import Path

import pytest

_BESIDE = Path(__file__).resolve().parents[3] / "shared/wave-files"
PUBLISHED = Path(os.getenv("WECNB_WAVE_FILES") or _BESIDE)
needs_published = pytest.mark.skipif(
    not os.getenv("WECNB_WAVE_FILES") and not _BESIDE.is_dir(),
    reason="the publishers' files are neither in ../shared/wave-files nor in WECNB_WAVE_FILES",
)
