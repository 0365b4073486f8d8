# Each target installs what it is missing: Debian packages with apt-get, and Python's into .venv.
# docs/contributing.md describes the targets. Plain CMake works too.

PYTHON ?= python3
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 600

APT_BUILD := g++ cmake ninja-build pkg-config libhwy-dev libnetcdf-dev libgdal-dev \
  libudunits2-dev libtomlplusplus-dev libmuparser-dev libcli11-dev libfmt-dev nlohmann-json3-dev \
  zlib1g-dev libopenmpi-dev openmpi-bin libmetis-dev
APT_PYTHON := python3-venv python3-dev
APT_CLANG := clang libclang-rt-dev libomp-dev
APT_TEST := $(APT_CLANG) clang-format clang-tidy libgtest-dev libbenchmark-dev gdal-bin dpkg-dev file \
  locales time
APT_BENCH := time valgrind binutils libbenchmark-dev

# Packages are installed without bytecode, which is quicker if Python may cache what it imports.
unexport PYTHONDONTWRITEBYTECODE

APT := sh tools/apt.sh
BIN := $(CURDIR)/.venv/bin
CONFIGURE := cmake -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
CXX_FILES = $(shell find app benchmarks python src tests -name '*.[ch]pp')
# The widest instruction set of this machine.
NATIVE = $(shell grep -qsw avx512vl /proc/cpuinfo && echo avx512 || \
  { grep -qsw avx2 /proc/cpuinfo && echo avx2; } || echo portable)
# Those that it can run.
RUNNABLE = $(if $(filter avx512,$(NATIVE)),all,portable$(if $(filter avx2,$(NATIVE)),;avx2))
# Makes the targets that follow it side by side, so that downloads overlap compilation.
TOGETHER := --no-print-directory -j3

.PHONY: all demo test validate bench wheel fuzz format clean compile browser lint tidy unit sanitize product

all:
	@$(APT) $(APT_BUILD) $(APT_PYTHON)
	@$(MAKE) $(TOGETHER) compile .venv/run.txt
	@echo "Built build/kinlay. For it and the Python package: . .venv/bin/activate"

# A first build leaves out Python and the instruction sets that this machine would not choose.
demo:
	@$(APT) $(APT_BUILD)
	@test -f build/build.ninja || $(CONFIGURE) -B build -DKINLAY_INSTRUCTION_SETS=$(NATIVE) $(CMAKE_FLAGS)
	@cmake --build build -j $(JOBS) -t kinlay_app
	build/kinlay run examples/wind_lake.toml -o build/demo --overwrite
	build/kinlay report build/demo
	@echo "Open this in a browser: $(CURDIR)/build/demo/report.html"

test:
	@$(APT) $(APT_BUILD) $(APT_PYTHON) $(APT_TEST)
	@$(MAKE) $(TOGETHER) compile .venv/test.txt browser TESTS=ON SETS='$(RUNNABLE)'
	@$(MAKE) --no-print-directory -j1 lint tidy unit sanitize product

validate:
	@$(APT) $(APT_BUILD) $(APT_PYTHON) gdal-bin debootstrap
	@$(MAKE) $(TOGETHER) compile .venv/test.txt browser
	$(BIN)/python -m validation; status=$$?; $(BIN)/pytest tests -m slow && exit $$status

bench:
	@$(APT) $(APT_BUILD) $(APT_PYTHON) $(APT_BENCH)
	@command -v perf >/dev/null || $(APT) linux-perf || echo "Going on without perf"
	@$(MAKE) $(TOGETHER) compile .venv/test.txt
	$(BIN)/python -m benchmarks

wheel:
	@$(APT) $(APT_BUILD) $(APT_PYTHON) tzdata
	@$(MAKE) --no-print-directory .venv/wheel.txt
	PATH="$(BIN):$$PATH" $(BIN)/python tools/build_wheel.py

fuzz:
	@$(APT) $(APT_BUILD) $(APT_CLANG)
	CC=clang CXX=clang++ cmake -G Ninja -S tests/fuzz -B build-fuzz -DKINLAY_FUZZ_SECONDS=$(FUZZ_SECONDS)
	cmake --build build-fuzz -j $(JOBS)
	cmake --build build-fuzz -t fuzz

format:
	@$(APT) $(APT_PYTHON) clang-format
	@$(MAKE) --no-print-directory .venv/test.txt
	@clang-format -i $(CXX_FILES)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

clean:
	rm -rf build build-sanitize build-fuzz build-wheel dist .venv .mypy_cache .pytest_cache .ruff_cache

# The environment. Each file lists requirements of pyproject.toml that have been installed.

.venv/bin/pip:
	$(PYTHON) -m venv .venv

.venv/run.txt .venv/wheel.txt: .venv/build.txt
.venv/test.txt: .venv/run.txt
.venv/%.txt: pyproject.toml | .venv/bin/pip
	@$(BIN)/python tools/requirements.py $* > $@.new
	@echo "Installing into .venv:" $$(cat $@.new)
	@$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r $@.new
	@mv $@.new $@

# The program and the extension come from one build, which the environment points into.
TESTS := OFF
SETS := all
compile: .venv/build.txt
	@$(CONFIGURE) -B build -DKINLAY_INSTRUCTION_SETS='$(SETS)' -DKINLAY_TESTS=$(TESTS) \
	  -DKINLAY_PYTHON=ON -DPython_EXECUTABLE=$(BIN)/python $(CMAKE_FLAGS)
	@MAKEFLAGS= cmake --build build -j $(JOBS)
	@echo "$(CURDIR)/build/python" > \
	  "$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')/kinlay.pth"
	@ln -sf ../../build/kinlay .venv/bin/kinlay

# Ubuntu has Chromium only as a snap, which cannot be installed in a container.
browser:
	@grep -qsi ubuntu /etc/os-release || $(APT) chromium

# The stages of `make test`. Once that has built everything, each can be run alone.

lint:
	@clang-format --dry-run --Werror $(CXX_FILES)
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy python/kinlay validation benchmarks

tidy:
	$(BIN)/python tools/tidy.py build $(JOBS)

unit:
	sh tools/kernel_symbols.sh build
	ctest --test-dir build -j $(JOBS) --output-on-failure --no-tests=error

# Clang instruments the code in two thirds of GCC's time. Tests that only watch a disturbance for
# thousands of steps reach no further code, and are left out.
ENDURANCE := *Feed*:*.Drives*:*.AKick*:*.GainNothing*:*.RotationDoesNoWork*:*.ADisturbance*
sanitize:
	@CC=clang CXX=clang++ $(CONFIGURE) -B build-sanitize -DKINLAY_SANITIZE=ON -DKINLAY_TESTS=ON \
	  -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-g1 -DKINLAY_MPI=OFF \
	  -DKINLAY_INSTRUCTION_SETS=$(NATIVE)
	@cmake --build build-sanitize -j $(JOBS)
	KINLAY_TRIALS=1 GTEST_FILTER='-$(ENDURANCE)' \
	  ctest --test-dir build-sanitize -j $(JOBS) --output-on-failure --no-tests=error

product:
	$(BIN)/pytest tests -m "not slow" -n $(JOBS) --dist loadfile -rs
