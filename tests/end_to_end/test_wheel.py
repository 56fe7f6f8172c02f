"""What users install has everything that a checkout has, and runs from any folder."""

import subprocess
import sys
import zipfile

import pytest

from tests.support.local import environment
from tests.support.paths import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_every_file_of_the_packages_and_the_defaults(site):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
        return {path.relative_to(folder) for path in found}

    assert files(ROOT / "config") == files(site / "atrex" / "config")
    for package in "atrex", "engine", "gateway":
        assert files(ROOT / package) <= files(site / package)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [(["demo"], "ATR_POSTED"), (["certify", "--tag", "spread"], "passed")],
)
def test_it_runs_from_a_folder_that_has_packages_of_the_same_names(
    site, tmp_path, arguments, expected
):
    for name in "engine", "gateway":
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    script = f"import atrex.cli; assert atrex.__file__.startswith({str(site)!r}); atrex.cli.main()"
    result = subprocess.run(
        [sys.executable, "-P", "-c", script, *arguments],
        cwd=tmp_path,
        env=environment(PYTHONPATH=str(site)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr
    assert expected in result.stdout
