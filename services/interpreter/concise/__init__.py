"""The ranking `concise`, whose charge for length lets the search go best first and stop early."""
