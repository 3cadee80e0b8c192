# What the tests here share. Each gets the checkout, its build folder, SUNDIALS' prefix, and
# the Python that has the packages of `make setup`.
set -euo pipefail
source_folder=$1 build_folder=$2 sundials_prefix=${3:-} python=${4:-python3}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# These builds are not part of the make that may be running the tests.
unset MAKEFLAGS MFLAGS MAKELEVEL DESTDIR

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

skip() {
    echo "SKIPPED: $*"
    exit 77
}

# Shows a command's output only if it fails. The output is left in `log`.
quietly() {
    "$@" >"$scratch/log" 2>&1 || {
        cat "$scratch/log" >&2
        fail "$*"
    }
}

# refused TEXT COMMAND...
refused() {
    local text=$1
    shift
    if "$@" >"$scratch/log" 2>&1 || ! tr -s ' \n' ' ' <"$scratch/log" | grep -F -- "$text" >/dev/null; then
        cat "$scratch/log" >&2
        fail "expected a refusal with '$text' from: $*"
    fi
}

# Installs, moves the tree to a path with a space in it, and sets `prefix`.
install_and_move() {
    prefix="$scratch/moved tree"
    quietly cmake --install "$build_folder" --prefix "$scratch/first"
    mv "$scratch/first" "$prefix"
}

# snapshot FOLDER SCHEME... makes a repository of the files as they are now, committed or not, with
# the schemes that match those patterns.
snapshot() {
    local folder=$1 pattern
    shift
    mkdir -p "$folder/schemes"
    cp -r "$source_folder"/{CMakeLists.txt,README.md,pyproject.toml} \
        "$source_folder"/{bench,cmake,examples,gen,python,runtime,src,support} "$folder"
    for pattern in "$@"; do
        cp "$source_folder"/schemes/$pattern.lua "$folder/schemes"
    done
    git -C "$folder" init --quiet --initial-branch main
    git -C "$folder" add .
    git -C "$folder" -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
        commit --quiet --no-verify --message Snapshot
}

# run_example FOLDER PROGRAM [CMAKE_FLAG...]. An example fails by itself if its order is wrong.
run_example() {
    local folder=$1 program=$2
    shift 2
    quietly cmake -S "$folder" -B "build-$program" "$@"
    quietly cmake --build "build-$program" --parallel 2
    "build-$program/$program" | tee log
    grep -q 'observed order' log || fail "$program reported no order"
}
