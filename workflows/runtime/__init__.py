"""Running any plan: claim, dispatch, track, resume and retry. It knows no engineering."""
