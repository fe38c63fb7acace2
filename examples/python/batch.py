"""Solves one network under several size bounds on the server in TREECUT_SERVER. It needs pandas and treecut[client]."""

import treecut

network = treecut.Problem("examples/tutorial/pipes.csv", pairs="examples/tutorial/pairs.csv")
jobs = {f"at most {valves}": {"tree": network, "max_size": valves} for valves in range(2, 7)}
with treecut.Client() as client:
    frame = client.submit(jobs, time_limit=10).to_frame()
print(frame[["status", "weight", "size"]])
