PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS := services forest accuracy speed interfaces watch incidents kafka_service kafka_delay kafka_formats river_drift \
	segmentation gate paper
DECLARATIONS := $(shell find monitor connectors -name '*.pxd')
BUILT := $(shell find monitor connectors -name '*.so')
ORPHANS := $(filter-out $(DECLARATIONS:.pxd=.%) monitor/_cython_shared.%,$(BUILT))
# Byte-compiling every file of every library would take longer than installing them.
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
INSTALL := CHANGEMON_SKIP_COMPILE=1 $(PIP) --no-build-isolation --editable

# One thread is quicker for arrays this small, and leaves the other cores to the tests.
export OPENBLAS_NUM_THREADS := 1
# Else each process that a test starts would compile its libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo demo-kafka test test-prometheus-3 test-producers lint bench train $(ORPHANS)

# The demo is short enough for plain Python, so on a new clone it need not wait for the compiler.
demo: .venv/installed $(wildcard .venv/compiled)
	@PYTHONWARNINGS='ignore:changemon is running uncompiled' $(BIN)/changemon demo
	@$(MAKE) --no-print-directory --silent .venv/compiled

demo-kafka: .venv/dev-installed .venv/compiled
	$(BIN)/python -m tests.support.kafka_demo

# More workers than cores, as the broker's tests mostly wait.
test: .venv/dev-installed .venv/compiled
	$(BIN)/pytest -n 4 --dist worksteal

# Needs Go, and some minutes the first time.
test-prometheus-3: .venv/dev-installed .venv/compiled
	GOBIN=$(CURDIR)/build/prometheus-3 go install -tags remove_all_sd \
		$(foreach name,prometheus promtool,github.com/prometheus/prometheus/cmd/$(name)@v0.316.0)
	PATH=$(CURDIR)/build/prometheus-3:$$PATH $(BIN)/pytest -n 2 -m end_to_end \
		tests/connectors/prometheus tests/connectors/service

lint: .venv/dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

test-producers: .venv/dev-installed .venv/compiled build/producers/telegraf build/producers/collector
	$(BIN)/pytest -m producers tests/connectors/kafka/producers

build/producers/telegraf:
	GOBIN=$(CURDIR)/$(@D) go install -tags custom,inputs.tail,outputs.kafka,parsers.influx,serializers.influx \
		github.com/influxdata/telegraf/cmd/telegraf@v1.37.0

build/producers/collector: $(wildcard tests/support/collector/*)
	mkdir -p $@-source && cp $^ $@-source
	cd $@-source && go mod tidy && go build -o ../collector

bench: .venv/dev-installed .venv/compiled
	for name in $(BENCHMARKS); do $(BIN)/python -m tests.benchmarks.$$name || exit; done
	$(BIN)/python -m tests.benchmarks.river_drift --estimators

train: .venv/dev-installed .venv/compiled
	$(BIN)/python -m tests.training

.venv/tools:
	@echo "Making a Python environment in .venv"
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(PIP) 'setuptools>=77' 'cython>=3.1'
	@touch $@

.venv/installed: pyproject.toml | .venv/tools
	@echo "Installing changemon's dependencies"
	@$(INSTALL) .
	@touch $@

.venv/dev-installed: pyproject.toml | .venv/tools
	@echo "Installing changemon's dependencies, and the tools that test it"
	@$(INSTALL) '.[dev]'
	@touch $@ .venv/installed

# A compiled module hides its source, so an edit needs a rebuild, and an orphan must go.
.venv/compiled: setup.py $(DECLARATIONS) $(DECLARATIONS:.pxd=.py) $(ORPHANS) | .venv/tools
	@echo "Compiling the modules that are new or changed (all of them take about a minute)"
	@rm -f $(ORPHANS)
	@$(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@
