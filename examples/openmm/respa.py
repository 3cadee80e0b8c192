"""Any nested scheme as an OpenMM CustomIntegrator, with a force group for each kick.

A chain of atoms has stiff bonds and a soft attraction. Strang's scheme within itself is r-RESPA,
so it must agree with OpenMM's MTSIntegrator. The same code then runs a scheme of order 4.
"""

import math
import sys
from typing import Any

import numpy as np
import openmm

import splitgen

ATOMS, TIME = 6, 0.4  # picoseconds
GROUPS = {"B": 0, "C": 1}  # the slow kick, and the fast one


def custom_integrator(scheme: splitgen.Scheme, dt: float) -> Any:
    """For a system with no constraints."""
    integrator = openmm.CustomIntegrator(dt)
    integrator.addUpdateContextState()
    for operator, c in scheme.flows:
        if operator == "A":
            integrator.addComputePerDof("x", f"x + ({float(c)!r})*dt*v")
        else:
            integrator.addComputePerDof("v", f"v + ({float(c)!r})*dt*f{GROUPS[operator]}/m")
    return integrator


def positions_after(integrator: Any) -> Any:
    system, bonds = openmm.System(), openmm.HarmonicBondForce()
    attraction = openmm.CustomNonbondedForce("-20 / sqrt(r^2 + 0.04)")
    for atom in range(ATOMS):
        system.addParticle(12)
        attraction.addParticle([])
        if atom > 0:
            bonds.addBond(atom - 1, atom, 0.15, 1e5)
    for force, kick in (attraction, "B"), (bonds, "C"):
        force.setForceGroup(GROUPS[kick])
        system.addForce(force)
    context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("Reference"))
    context.setPositions([(0.13 * k, 0.08 * (k % 2), 0.01 * k**2) for k in range(ATOMS)])
    integrator.step(round(TIME / integrator.getStepSize().value_in_unit(openmm.unit.picosecond)))
    return np.array(context.getState(getPositions=True).getPositions(asNumpy=True))


def respa(name: str, order: int) -> splitgen.Scheme:
    part = splitgen.scheme(name)
    return splitgen.nested(outer=part, inner=part, substeps=4, order=order, assume=["[B,C]"])


def main() -> int:
    theirs = positions_after(openmm.MTSIntegrator(0.004, [(GROUPS["B"], 1), (GROUPS["C"], 4)]))
    gap = abs(positions_after(custom_integrator(respa("strang", 2), 0.004)) - theirs).max()
    print(f"r-RESPA is {gap:.1e} nm from OpenMM's own")

    runs = [positions_after(custom_integrator(respa("omelyan_4mn5fv", 4), dt))
            for dt in (0.002, 0.001, 0.0005)]
    order = math.log2(abs(runs[0] - runs[1]).max() / abs(runs[1] - runs[2]).max())
    print(f"the nested scheme of order 4 shows order {order:.2f}")
    return 0 if gap < 1e-11 and abs(order - 4) < 0.3 else 1


if __name__ == "__main__":
    sys.exit(main())
