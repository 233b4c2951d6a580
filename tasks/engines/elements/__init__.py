"""OpenSees' elements, a module each, and the table that lists them."""

from sidesway.tasks.engines.elements import (
    elastic_beam,
    joint,
    modified_beam,
    truss,
    two_node_link,
    zero_length,
)

_MODULES = (zero_length, elastic_beam, modified_beam, truss, joint, two_node_link)
ELEMENTS = {name: module.ELEMENT for module in _MODULES for name in module.ELEMENT.names}
