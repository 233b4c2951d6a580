"""The solver that OpenSees is given follows from the band of the model's own equations."""

import pytest

from sidesway.tasks.engines.own.solver import choose_system


@pytest.mark.parametrize(("joined_to", "system"), [(None, "BandGeneral"), (1, "UmfPack")])
def test_a_chain_is_narrow_and_a_hub_of_as_many_nodes_is_wide(ops, joined_to, system):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Elastic", 1, 1e5)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for node in range(1, 151):
        ops.node(node, 0.0, "-mass", 0.1)
        ops.element(
            "zeroLength", node, min(joined_to or node, node - 1), node, "-mat", 1, "-dir", 1
        )
    ops.gravity()
    band = ops.engines([0, 150])[1].known[1]
    # In any numbering, one of the hub's 149 neighbors is at least 75 away.
    assert band >= 75 if joined_to else band == 1
    assert choose_system(band) == system


@pytest.mark.parametrize(
    ("name", "system"),
    [("joint_frame", "BandGeneral"), ("panel_frame", "UmfPack")],
)
def test_a_frame_gets_the_solver_that_is_quicker_on_it(ops, buildings, name, system):
    floors = getattr(buildings, name)(ops, stories=4)
    assert choose_system(ops.engines(floors)[1].known[1], ops) == system
    ops.modalDamping(0.05)
    assert choose_system(1, ops) == "FullGeneral"
