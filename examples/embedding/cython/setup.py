"""python setup.py build_ext --inplace && python -c "import calibrate; calibrate.main()" """

import sys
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
    # On Windows, call os.add_dll_directory(masscal.get_library_dir()) before the import instead.
    runtime_library_dirs=[] if sys.platform == "win32" else [masscal.get_library_dir()],
)
# Cython does not find the .pxd of an editable install by itself.
setup(ext_modules=cythonize(extension, include_path=[str(Path(masscal.get_include()).parents[1])]))
