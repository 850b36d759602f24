"""python setup.py build_ext --inplace && python -c "import calibrate; calibrate.main()" """

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import masscal

extension = Extension(
    "calibrate",
    ["calibrate.pyx"],
    include_dirs=[masscal.get_include()],
    libraries=["masscal"],
    library_dirs=[masscal.get_library_dir()],
    runtime_library_dirs=[masscal.get_library_dir()],
)
# Cython does not find the .pxd of an editable install by itself.
setup(ext_modules=cythonize(extension, include_path=[str(Path(masscal.get_include()).parents[1])]))
