"""A four-story building as one pinching spring a story, in kN, m and tonnes."""

import openseespy.opensees as ops

g = 9.81
floor_mass = 320.0
base_strength = 3200.0
story_height = 3.2

ops.wipe()
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(0, 0.0)
ops.fix(0, 1)
for story, share in enumerate([1.0, 0.9, 0.7, 0.4], 1):
    ops.node(story, story * story_height, "-mass", floor_mass)
    strength = share * base_strength
    # Shear and displacement at yield, at the peak, and where little strength is left.
    backbone = [strength, 0.016, 1.15 * strength, 0.07, 0.1 * strength, 0.3]
    opposite = [-value for value in backbone]
    ops.uniaxialMaterial("Hysteretic", story, *backbone, *opposite, 0.6, 0.4, 0.0, 0.02, 0.2)
    ops.element("twoNodeLink", story, story - 1, story, "-mat", story, "-dir", 1, "-doRayleigh")

first, _, third = (value**0.5 for value in ops.eigen("-fullGenLapack", 3))
on_stiffness = 2 * 0.05 / (first + third)
ops.rayleigh(on_stiffness * first * third, 0.0, 0.0, on_stiffness)
print(f"The first period is {6.2832 / first:.3f} s.")
