import shutil
import subprocess
import sys
from pathlib import Path

import ogcore


def test_uncompiled_sources_say_so(tmp_path):
    shutil.copytree(Path(ogcore.__file__).parent, tmp_path / "ogcore", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    done = subprocess.run([sys.executable, "-c", "import ogcore"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "is not compiled" in done.stderr and "another folder" in done.stderr
