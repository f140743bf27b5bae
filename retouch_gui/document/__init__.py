"""The open photos, their recipes and history, and what is computed from them.

From the top: `editor` joins `background` and `current`, which serve a `session`, which holds
`pixels` and `state`. The engine's heavy modules are imported inside the functions that workers
run, so that the window is up before they load.
"""
