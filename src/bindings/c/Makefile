# Builds and installs libcabletrench, its header and its pkg-config file: make install PREFIX=~/.local
PREFIX ?= /usr/local
PROFILE ?= release
CARGO_TARGET_DIR ?= $(abspath ../../../target)

BUILT = $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
SHARED = libcabletrench.$(if $(filter Darwin,$(shell uname -s)),dylib,so)
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# A shell such as dash or zsh leaves the ~ in PREFIX=~/.local as it is.
TO = $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))

.PHONY: all install header
all:
	cargo build --locked $(CARGO_FLAGS) --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"

install: all
	install -d "$(TO)/include" "$(TO)/lib/pkgconfig"
	install -m 644 include/cabletrench.h "$(TO)/include"
	install -m 755 "$(BUILT)/$(SHARED)" "$(TO)/lib"
	install -m 644 "$(BUILT)/libcabletrench.a" "$(TO)/lib"
	sed 's/@VERSION@/$(VERSION)/' cabletrench.pc.in >"$(TO)/lib/pkgconfig/cabletrench.pc"

header:
	CABLETRENCH_WRITE_HEADER=1 cargo test --locked the_header_is_current
