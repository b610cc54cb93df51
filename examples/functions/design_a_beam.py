"""Design a part under constraints, with two objectives: a light and stiff cantilever tube. Writes `front.png`."""

import math

import evoquay as eq

LENGTH, LOAD = 1.0, 2000.0  # m, and N at the free end
# Density in kg/m³; Young's modulus and the allowed stress in Pa.
MATERIALS = {"steel": (7850, 210e9, 235e6), "aluminium": (2700, 69e9, 160e6)}


def tube(design):
    density, modulus, allowed_stress = MATERIALS[design["material"]]
    outer, wall = design["diameter_mm"] / 1000, design["wall_mm"] / 1000
    inner = outer - 2 * wall
    second_moment = math.pi / 64 * (outer**4 - inner**4)
    mass = density * LENGTH * math.pi / 4 * (outer**2 - inner**2)
    deflection = LOAD * LENGTH**3 / (3 * modulus * second_moment)
    stress = LOAD * LENGTH * outer / 2 / second_moment
    too_thin = outer / wall / 40 - 1  # a thin wall buckles
    return mass, 1000 * deflection, stress / allowed_stress - 1, too_thin


space = {"diameter_mm": eq.Real(30, 120), "wall_mm": eq.Integer(1, 10), "material": eq.Categorical(list(MATERIALS))}
found = eq.minimize(tube, space, objectives=["mass_kg", "deflection_mm"], constraints=2, evaluations=3000)
print(found)
print("The lightest:", found.front[0])
found.plot().figure.savefig("front.png")
