# Sourced by `run` and by CI: finds or installs what a cross build needs.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/svs
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$cache/firmware}
export PATH=$PATH:$cache/bin

# debian_packages PACKAGE...: installs those that are missing, or says how to.
debian_packages() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
        apt-get update -qq >&2
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >&2
    else
        echo "Install these packages, or your system's equivalents, and try again: $*" >&2
        return 1
    fi
}

# use_target TARGET: prepares `cross` for it. That takes rustup's standard library where rustup can
# get it, and otherwise builds one with Debian's compiler. SVS_TOOLCHAIN=debian forces the latter.
use_target() {
    target=$1
    toolchain=${SVS_TOOLCHAIN:-rustup}
    if [ "$toolchain" = rustup ] && ! [ -d "$(rustc --print target-libdir --target "$target")" ]; then
        rustup target add "$target" >&2 || toolchain=debian
    fi
    if [ "$toolchain" = debian ]; then
        debian_packages rustc-web cargo-web rust-web-src
    fi
}

# cross COMMAND [ARGUMENT]...: cargo, for the target in use.
cross() {
    local command=$1
    shift
    if [ "$toolchain" = rustup ]; then
        cargo "$command" --target "$target" "$@"
    else
        # Debian ships no rust-lld, so the linker is the other toolchain's.
        PATH=$PATH:$(rustc --print target-libdir)/../bin RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
            /usr/bin/cargo "$command" -Zbuild-std=core,alloc --target "$target" "$@"
    fi
}
