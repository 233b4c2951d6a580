"""Members with a state of their own: those with sections, and those that turn through large angles.

Their code is written out for each kind of member that a model has, and the kernel calls it by its
address. docs/fibers.md gives the method.
"""
