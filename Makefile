# Every target sets up what it needs in .venv. PYTHON chooses the interpreter that it is made from.
# None installs a system package: one that needs some names them, and stops.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
CPP := $(shell find benchmarks cpp examples languages tests -name '*.cpp' -o -name '*.hpp' -o -name '*.c' -o -name '*.h')
NATIVE := pyproject.toml CMakeLists.txt $(shell find cmake cpp -type f)
JOBS := $(shell getconf _NPROCESSORS_ONLN)
BUILD := build/editable
PRESETS := clang aarch64 windows asan tsan
HAS_DOCTEST := $(CXX) -E -x c++ -include doctest/doctest.h /dev/null >/dev/null 2>&1
NO_DOCTEST := echo 'The C and C++ tests were NOT run. They need doctest (on Debian, doctest-dev).'

.PHONY: demo test test-native lint tidy docs bench clean check-all check-tools check-source \
	check-packages check-languages windows require-windows $(PRESETS:%=check-%)
.NOTPARALLEL:

demo: .venv/built
	"$(BIN)/masscal" calibrate examples/kilogram --accelerate --digits 3 --seed 0

test: test-native .venv/extra-test
	@"$(BIN)/python" -m pytest --numprocesses $(JOBS) --dist loadfile; status=$$?; \
		$(HAS_DOCTEST) || $(NO_DOCTEST); exit $$status

test-native: .venv/built
	@if $(HAS_DOCTEST); then \
		cmake -DMASSCAL_TESTS=ON $(BUILD) >/dev/null && cmake --build $(BUILD) -j $(JOBS) && \
		ctest --test-dir $(BUILD) --output-on-failure; \
	else $(NO_DOCTEST); fi

lint: .venv/extra-lint .venv/extra-test
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache --no-logo
	@"$(BIN)/clang-format" --dry-run --Werror $(CPP)

# All of cpp/, as it is compiled: most folders as one file.
tidy: .venv/extra-lint .venv/built
	"$(BIN)/run-clang-tidy.py" -quiet -j $(JOBS) -p $(BUILD) -source-filter '(?!.*/tests/native/)' \
		-config-file .clang-tidy

docs: .venv/extra-docs
	"$(BIN)/mkdocs" build --strict
	@echo 'The site is build/site/index.html.'

bench: .venv/extra-bench .venv/extra-test .venv/built
	"$(BIN)/python" -m pytest benchmarks --benchmark-quiet

clean:
	rm -rf .venv build

# The slow checks.
check-all: check-tools test check-source check-packages check-languages $(PRESETS:%=check-%)

check-tools:
	@.ci/require source languages $(PRESETS)

check-source check-packages check-languages: check-%: .venv/extra-test .venv/built
	@.ci/require $*
	"$(BIN)/python" -m pytest tests/embedding -m $*

windows: .venv/tools
	@.ci/require dll
	cmake --preset windows -G Ninja -DMASSCAL_TESTS=OFF
	cmake --build build/windows -j $(JOBS) --target package

check-windows: require-windows windows

require-windows:
	@.ci/require windows

$(PRESETS:%=check-%): check-%: .venv/tools
	@.ci/require $*
	cmake --preset $* -G Ninja
	cmake --build build/$* -j $(JOBS)
	ctest --test-dir build/$* --output-on-failure

PIP := "$(BIN)/python" -m pip install --quiet --no-compile --disable-pip-version-check
# An editable install that keeps its build folder, so that a change recompiles only what it must.
INSTALL = CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) $(PIP) --no-build-isolation \
	--config-settings build-dir=$(BUILD) --config-settings cmake.define.MASSCAL_TESTS=OFF \
	--config-settings cmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON --editable

.venv/tools: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "masscal needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x "$(BIN)/pip" || $(PYTHON) -m venv .venv
	@"$(BIN)/python" -c 'import tomllib; print(*tomllib.load(open("$<", "rb"))["build-system"]["requires"], "cmake", "ninja", sep="\n")' > $@.txt
	$(PIP) --requirement $@.txt
	@touch $@

# Bytecode for what every command imports keeps the start quick, even where Python may not save any.
.venv/built: .venv/tools $(NATIVE)
	@echo 'Compiling masscal. The first time, this takes a few minutes.'
	@$(INSTALL) .
	@"$(BIN)/python" -m compileall -q -x /tests/ src .venv/lib/*/site-packages/numpy \
		.venv/lib/*/site-packages/click
	@touch $@

.venv/extra-%: .venv/tools | .venv/built
	@echo 'Installing the extra "$*".'
	@$(INSTALL) '.[$*]'
	@touch $@
