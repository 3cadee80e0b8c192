#!/usr/bin/env bash
# Usage: cmake/clients.sh BUILD_FOLDER test|bench
# What needs packages that Debian lacks. `test` installs them from conda-forge into
# BUILD_FOLDER/clients, with micromamba. `bench` uses them if they are there.
set -euo pipefail
build=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
prefix=$build/clients
export PROGRAMS=$build/bin PYTHONPATH=$build/python PYTHONDONTWRITEBYTECODE=1

if [ "$2" = bench ]; then
    PATH=$prefix/bin:/usr/bin:$PATH python3 bench/convection.py
    for peer in dedalus py-pde; do
        PATH=$prefix/bin:/usr/bin:$PATH python3 bench/peers/peers.py "$peer"
    done
    PATH=/usr/bin:$PATH python3 bench/peers/peers.py xmds2
    PATH=$prefix/bin:/usr/bin:$PATH exec python3 bench/jitted.py
fi
if [ ! -x "$prefix/bin/nvcc" ]; then
    micromamba create -y -p "$prefix" -c conda-forge python=3.12 numpy scipy jax 'jaxlib=*=cpu*' \
        numba openmm qiskit cuda-nvcc dedalus py-pde
fi
cd tests/targets
EVERY_KIND=1 NVCC=$prefix/bin/nvcc exec "$prefix/bin/python" -m unittest -v test_clients test_cuda \
    test_jax test_numba
