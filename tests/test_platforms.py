"""What the package says of its platforms. `scripts/compilers` makes the whole builds."""

import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("compiler", ["g++-11", "clang++-14"])
def test_the_oldest_compilers_take_the_kernels(compiler):
    """They are written in the compilers' own extensions."""
    if shutil.which(compiler) is None:
        pytest.skip(f"{compiler} is not installed")
    flags = "-std=c++20", "-fsyntax-only", "-I.", "-DFASTFW_ISA=baseline", '-DFASTFW_ISA_NAME=""'
    subprocess.run([compiler, *flags, "kernels/vectorized/table.cpp"], cwd=ROOT / "cpp", check=True)


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        *(("linux", "x86_64", True), ("darwin", "x86_64", True), ("darwin", "arm64", True)),
        *(("linux", "aarch64", False), ("linux", "ppc64le", False)),
    ],
)
def test_pymetis_is_required_only_where_it_has_a_wheel(system, machine, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    platform = {"sys_platform": system, "platform_machine": machine}

    def installed(extra):
        listed = map(Requirement, project["dependencies"] + project["optional-dependencies"][extra])
        return {one.name for one in listed if not one.marker or one.marker.evaluate(platform)}

    assert ("pymetis" in installed("test")) == has_wheel
    assert "pymetis" in installed("metis")
