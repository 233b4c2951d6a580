"""OpenSees' elements, a module each, and the table that lists them."""

from sidesway.tasks.engines.elements import (
    beam_column,
    elastic_beam,
    joint,
    modified_beam,
    truss,
    two_node_link,
    zero_length,
    zero_length_section,
)

_MODULES = (
    zero_length,
    elastic_beam,
    modified_beam,
    beam_column,
    zero_length_section,
    truss,
    joint,
    two_node_link,
)
ELEMENTS = {name: each for module in _MODULES for each in module.ELEMENTS for name in each.names}
