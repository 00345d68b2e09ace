"""A bounded load over HTTP by wrk, in which no request is sent twice."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

SECONDS = 2
_WRK = """
local requests, sent = {}, 0
init = function(arguments)
  for body in io.lines(arguments[1]) do
    requests[#requests + 1] = wrk.format("POST", nil, {["Content-Type"] = "application/json"}, body)
  end
end
request = function() sent = sent + 1; return requests[(sent - 1) % #requests + 1] end
done = function(summary, latency)
  local errors = summary.errors.status + summary.errors.read + summary.errors.timeout
  local rate = summary.requests / summary.duration * 1e6
  print(latency:percentile(50) / 1e3, rate, summary.requests, errors)
end
"""


def wrk(url: str, bodies: list[dict[str, Any]], connections: int) -> tuple[float, float]:
    """The median in milliseconds, and the rate."""
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "load.lua")).write_text(_WRK)
        (lines := Path(folder, "bodies")).write_text("\n".join(map(json.dumps, bodies)))
        command = ["wrk", "-t1", f"-c{connections}", f"-d{SECONDS}s", "-s", script, url, "--", lines]
        median, rate, sent, errors = map(float, subprocess.check_output(command, text=True).split()[-4:])
    assert not errors and sent <= len(bodies), (url, sent, errors)
    return median, rate
