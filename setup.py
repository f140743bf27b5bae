"""The parts of the build that pyproject.toml cannot state: kernels and models."""

import os
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CCompilerError

# No -march and no -ffast-math: the wheel runs on any processor, and sums keep their order.
GCC_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
# GCC would fuse two passes over a block of pixels into one scalar loop. Clang has no such flag.
NO_JAM = ["-fno-loop-unroll-and-jam"]
PLAIN_PROBE = "int main(void) { return 0; }\n"
OPENMP_PROBE = "#include <omp.h>\nint main(void) { return omp_get_max_threads() < 1; }\n"


class BuildWithModels(build_py):
    def run(self) -> None:
        sys.path.insert(0, str(Path(__file__).parent))  # a build backend leaves the project off it
        from resources.building.models import ModelError, provide_models

        try:
            provide_models(Path("resources/models"))
        except ModelError as error:
            raise SystemExit(str(error)) from error
        super().run()


class BuildKernels(build_ext):
    """Use OpenMP where the compiler has it and RETOUCH_OPENMP is not 0."""

    def build_extensions(self) -> None:
        msvc = self.compiler.compiler_type == "msvc"
        compile_flags, link_flags = ["/O2"] if msvc else [*GCC_FLAGS], []
        if not msvc and self.builds(PLAIN_PROBE, [*NO_JAM, "-Werror"], []):
            compile_flags += NO_JAM
        if os.environ.get("RETOUCH_OPENMP") != "0":
            openmp, linked = (["/openmp"], []) if msvc else (["-fopenmp"], ["-fopenmp"])
            if self.builds(OPENMP_PROBE, openmp, linked):
                compile_flags, link_flags = compile_flags + openmp, linked
            else:
                self.warn("no OpenMP: the kernels will run on one thread")
        for extension in self.extensions:
            extension.extra_compile_args, extension.extra_link_args = compile_flags, link_flags
        super().build_extensions()

    def builds(self, program: str, compile_flags: list[str], link_flags: list[str]) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text(program)
            try:
                objects = self.compiler.compile([str(probe)], folder, extra_postargs=compile_flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=link_flags)
            except CCompilerError:
                return False
        return True


def kernels() -> list[Extension]:
    """Translate them to C. The build for Windows compiles these same files."""
    shared = "engine._memoryviews"  # Cython's helpers, compiled once and not into every kernel
    extensions = [
        Extension(".".join(source.with_suffix("").parts), [source.as_posix()])
        for source in sorted(Path("engine").rglob("*.pyx"))
    ]
    return cythonize(
        [*extensions, Extension(shared, ["engine/_memoryviews.c"])],
        shared_utility_qualified_name=shared,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    )


PACKAGE_DATA = {
    "": ["*.pyi", "py.typed"],
    "retouch_resources": ["models/*", "theme/*", "icons/*", "samples/*"],
}

if __name__ == "__main__":
    setup(
        packages=[*find_packages(include=["engine*", "retouch_gui*"]), "retouch_resources"],
        package_dir={"retouch_resources": "resources"},
        package_data=PACKAGE_DATA,
        include_package_data=False,  # the source archive also has kernels and scripts
        ext_modules=kernels(),
        cmdclass={"build_ext": BuildKernels, "build_py": BuildWithModels},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
