PYTHON ?= python3
BIN := .venv/bin
BIOME := .venv/node/node_modules/.bin/biome

.PHONY: demo app test lint plain lowest windows benchmark

demo: .venv/installed
	$(BIN)/evenward demo

app: .venv/installed
	$(BIN)/evenward app

# The tests start many commands, which bytecode speeds up. They fill the cores, so BLAS needs no threads.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q src
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev $(BIOME)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIOME) check --error-on-warnings

# The demo on plain Numba, which must also draw the same plan as the fast path does.
PLAIN := .venv/plain
SAME_PLAN = solve $(PLAIN)/synthetic-city.geojson --id id --groups orange,purple --min-share 45% --population people \
	--keep-together county --rules-from $(PLAIN)/today.csv --objective count --steps 300000
plain: .venv/installed
	EVENWARD_JIT=numba $(BIN)/evenward demo -o $(PLAIN)
	EVENWARD_JIT=numba $(BIN)/evenward $(SAME_PLAN) -o $(PLAIN)/plain.csv
	$(BIN)/evenward $(SAME_PLAN) -o $(PLAIN)/fast.csv
	cmp $(PLAIN)/plain.csv $(PLAIN)/fast.csv

# The demo and a plan of school zones, on the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv .venv-lowest
	sed -n '/^dependencies = /,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv-lowest/pins.txt
	.venv-lowest/bin/pip install --quiet --requirement .venv-lowest/pins.txt .
	.venv-lowest/bin/evenward demo -o .venv-lowest/demo
	cd .venv-lowest/demo && ../bin/evenward generate schools -o town.geojson && ../bin/evenward solve town.geojson \
		--people town-pupils.csv --population count --sites town-schools.geojson --travel town-travel.csv --max-load 100% \
		--start town-today.csv --compare town-today.csv --objective travel --time-limit 5 -o zones.png

# The demo on Windows' builds of Python and the libraries, under Wine. It needs wine, wine64 and micromamba.
# Wine lacks parts of ucrtbase and of WMI, and Python can't use its console, so the streams are pipes.
WINDOWS := $(CURDIR)/.venv-windows
WINE := WINEPREFIX=$(WINDOWS)/wine WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml=' wine
windows: | $(BIN)/pip
	rm -rf $(WINDOWS)
	micromamba create --quiet --yes --prefix $(WINDOWS)/python --platform win-64 --override-channels -c conda-forge python=3.12
	rm $(WINDOWS)/python/DLLs/_wmi.pyd
	$(BIN)/pip install --quiet --no-compile --target $(WINDOWS)/python/Lib/site-packages --upgrade \
		--platform win_amd64 --python-version 3.12 --only-binary :all: . tzdata
	$(WINE) winecfg -v win10
	cd $(WINDOWS) && bash -o pipefail -c ": | $(WINE) python/python.exe -m evenward demo 2>&1 | cat"

# make benchmark DATA=folder measures real regions instead of generated ones.
benchmark: .venv/installed-dev
	$(BIN)/python benchmarks/stars.py $(DATA)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# Biome checks the JavaScript and the CSS. Only contributors need it, and npm to install it.
$(BIOME): | $(BIN)/pip
	npm install --prefix .venv/node --no-package-lock --no-audit --no-fund --silent @biomejs/biome@2.6.11

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
