"""Greedy in rank 1, over version 1 of the audit's protocol."""

import json
import sys


def reply(request):
    if request["type"] == "start":
        assert request["protocol"] == 1
        return {"mode": "probability"}
    free = not any(step["selected"] for step in request["history"])
    return {"accept": int(request["active"] and free)}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(reply(json.loads(line))), flush=True)
