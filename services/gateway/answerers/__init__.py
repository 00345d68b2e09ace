"""Processes beside a gateway, to which it lends its busy connections.

A quick `find` takes less time than a call to another process does. So an answerer reads the request from the
client's own socket and writes the page to it, and the rate grows with the cores. It gives a connection back
when it cannot answer at once, so errors, admission and failover remain the gateway's alone.
"""
