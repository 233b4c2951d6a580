"""Story demands and hinge damage, in reports and by themselves."""
