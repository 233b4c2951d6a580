"""Where a limit state's quantities come from: a module for each key of [problem] that says."""
