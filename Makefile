PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint .venv/pins.txt
UV := UV_SYSTEM_CERTS=1 $(BIN)/uv --quiet
OFFLINE_ZIP := dist/zr-gis-plugin-win_amd64-3.12.zip
# Tests start hundreds of processes, each of which would compile the engine anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-wine test-oldest lint catalogue lock check-lock dist

demo: .venv/installed
	$(BIN)/zr-gis demo

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile

# All but the tests that need QGIS or Qt. The tests' own NetCDF writer needs an ASCII folder.
WINE_TESTS ?= $(foreach name,desktop qgis_process qt6,--ignore tests/plugin/test_$(name).py)
test-wine: dist
	PATH="$(CURDIR)/$(BIN):$$PATH" tools/wine.sh build/wine $(OFFLINE_ZIP)
	rm -rf build/wine/prefix/drive_c/tests
	build/wine/python -m pytest --basetemp C:/tests $(WINE_TESTS)

# The lowest versions that pyproject.toml allows and that have wheels for this Python.
test-oldest: .venv/installed-dev
	$(UV) venv --clear --python $(BIN)/python build/oldest
	$(UV) pip install --python build/oldest --resolution lowest-direct --only-binary :all: \
		--requirements pyproject.toml "pytest>=8"
	build/oldest/bin/python -m zr_gis doctor
	build/oldest/bin/python -m pytest --quiet tests/read/test_known_answers.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

catalogue: .venv/installed-dev
	$(BIN)/python tools/catalogue.py

lock: .venv/installed-dev
	$(BIN)/python tools/lock.py update

check-lock: .venv/installed-dev
	$(BIN)/python tools/lock.py check

dist: .venv/installed-dev
	rm -rf dist
	$(BIN)/python -m build --no-isolation --outdir dist
	$(BIN)/zr-gis plugin zip --out dist/zr-gis-plugin.zip
	$(BIN)/zr-gis plugin zip --with-libraries win_amd64 --python 3.12 --out $(OFFLINE_ZIP)

.venv/pins.txt: qgis_plugin/libraries.json
	$(PYTHON) -m venv .venv
	$(BIN)/python tools/lock.py pins > $@

.venv/installed: pyproject.toml .venv/pins.txt
	$(INSTALL) -e .
	touch $@

.venv/installed-dev: pyproject.toml .venv/pins.txt
	$(INSTALL) -e ".[dev]"
	touch .venv/installed $@
