"""Finds the packages and builds the kernels. All else is in pyproject.toml.

With REGRETPATH_CHECK_BOUNDS=1 the kernels check every index. With no C compiler the install goes on without
them.
"""

import os
import runpy
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

KERNELS = "regretpath.kernels"
MANIFEST = runpy.run_path("src/regretpath/kernels/manifest.py")
CHECKED = os.environ.get("REGRETPATH_CHECK_BOUNDS", "0") not in ("", "0")
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "legacy_implicit_noexcept": not CHECKED,  # with no checks nothing raises, and asking would take the GIL
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    "auto_pickle": False,
    "binding": False,
    "show_performance_hints": False,
}
OPTIMISE = [] if "-O" in os.environ.get("CFLAGS", "") else ["-O2"]
FLAGS = [] if sys.platform == "win32" else [*OPTIMISE, "-g0"]

# A checkout without symbolic links has a text file in place of each link. The build then names the folder.
UNLINKED = [
    name for name in ("models", "preprocessing", "experiments") if not Path("src/regretpath", name).is_dir()
]


class BuildKernels(build_ext):
    def build_extensions(self):
        from Cython.Build import cythonize

        utility, *kernels, stamp = everything = self.extensions
        folder = Path(self.build_temp)
        folder.mkdir(parents=True, exist_ok=True)
        utility.sources, stamp.sources = [str(folder / "_cyutility.c")], [str(folder / "_stamp.py")]
        Path(stamp.sources[0]).write_text(
            f"BUILT_FROM = {MANIFEST['source_digest']()}\nCHECKS_BOUNDS = {CHECKED}\n"
        )
        translated = cythonize(
            everything,
            build_dir=self.build_temp,
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=utility.name,
            force=True,
            quiet=True,
        )
        sources = {extension.name: extension.sources for extension in translated}
        outputs = [Path(self.get_ext_fullpath(extension.name)) for extension in everything]
        for extension, output in zip(everything, outputs, strict=True):
            extension.sources = sources[extension.name]
            output.unlink(missing_ok=True)
        self.parallel, self.extensions = True, [utility, *kernels]
        super().build_extensions()
        self.extensions = everything
        if all(output.exists() for output in outputs[:-1]):  # the stamp vouches for all the others
            self.build_extension(stamp)


def extension(name, *sources):
    return Extension(f"{KERNELS}.{name}", list(sources), extra_compile_args=FLAGS, optional=True)


setup(
    package_dir={"": "src"} | {f"regretpath.{name}": name for name in UNLINKED},
    packages=find_packages("src")
    + [f"regretpath.{name}" for name in find_packages() if name.partition(".")[0] in UNLINKED],
    ext_modules=[
        extension("_cyutility"),
        *(extension(name, f"src/regretpath/kernels/{name}.py") for name in MANIFEST["MODULES"]),
        extension("_stamp"),
    ],
    cmdclass={"build_ext": BuildKernels},
)
