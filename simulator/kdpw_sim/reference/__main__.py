"""The reference participant on standard input and output. Its argument is the channel."""

import json
import sys

from kdpw_sim.reference import Reference

participant = Reference(*sys.argv[1:2])
for line in sys.stdin.buffer:
    print(json.dumps(participant(json.loads(line))), flush=True)
