# A thin driver for CMake. `make help` lists the targets.

BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 600
GENERATOR = $(if $(shell command -v ninja),-G Ninja)
build = cmake --build $(BUILD) --parallel $(JOBS)

.NOTPARALLEL:
.PHONY: all setup schemes test paper bench clients contract lint format sanitize fuzz catalogue gallery site clean help

all: $(BUILD)/configured ## build everything
	@$(build)

setup: ## install the packages that are missing
	@cmake/setup.sh

schemes: $(BUILD)/configured ## verify schemes/*.lua, and link build/bin/bench_NAME for each
	@$(build) --target schemes

test: all ## run the tests
	@ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure $(CTEST_FLAGS)

paper: $(BUILD)/configured ## redraw the paper's figures under build/paper
	@$(build) --target paper

bench: $(BUILD)/configured ## measure speed and memory against peers
	@$(build) --target bench

clients: $(BUILD)/configured ## test JAX, Numba, CUDA, OpenMM and Qiskit, from conda-forge
	@$(build) --target catalogue_index python_package
	@cmake/clients.sh $(BUILD) test

contract: $(BUILD)/configured ## test the tolerance on 2,000 random problems
	@$(build) --target contract

lint: all ## run clang-format, clang-tidy, luacheck, flake8 and mypy
	@.ci/lint $(BUILD)

format: ## lay out the C code
	@git ls-files -z '*.c' '*.h' '*.cpp' | xargs -0 clang-format -i

sanitize: ## run the tests under AddressSanitizer and UBSan
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)-sanitize CTEST_FLAGS='-LE unsanitized' \
	    CMAKE_FLAGS='$(CMAKE_FLAGS) -DSPLITGEN_SANITIZE=address,undefined \
	    -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS="-O1 -g1"'

fuzz: ## fuzz each parser with libFuzzer, for FUZZ_SECONDS
	@cmake -S . -B $(BUILD)-fuzz $(GENERATOR) -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None \
	    -DCMAKE_C_FLAGS='-O1 -g' -DSPLITGEN_SANITIZE=fuzzer-no-link,address,undefined \
	    -DSPLITGEN_FUZZ_SECONDS=$(FUZZ_SECONDS)
	@cmake --build $(BUILD)-fuzz --parallel $(JOBS) --target fuzz

catalogue: $(BUILD)/configured ## write docs/catalogue.md again from schemes/
	@$(build) --target catalogue_index
	@cmake/catalogue/document.py $(BUILD)/bin/splitgen >$(BUILD)/catalogue.md
	@cp $(BUILD)/catalogue.md docs/catalogue.md

gallery: $(BUILD)/configured ## draw every example, and write docs/gallery.md again
	@$(build) --target splitsolve
	@cmake/site/gallery.py $(BUILD)/bin/splitsolve

site: ## build the manual as a site in build/site, and check its links
	@cmake/site/build.sh $(BUILD)

clean: ## remove what was built
	rm -rf $(BUILD) $(BUILD)-sanitize $(BUILD)-fuzz

help:
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile | expand -t 11

$(BUILD)/configured:
	@cmake -S . -B $(BUILD) $(if $(wildcard $(BUILD)/CMakeCache.txt),,$(GENERATOR)) $(CMAKE_FLAGS)
	@touch $@
