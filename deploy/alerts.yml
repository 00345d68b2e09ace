# Every gateway reports the same actors, so their metrics are taken by `max`, not summed.
groups:
  - name: placegraph
    rules:
      - alert: PlacegraphGatewayDown
        expr: up{job="placegraph"} == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped. Check its log and the scrape's token."
      - alert: PlacegraphActorDown
        expr: max by (actor) (placegraph_actor_up) == 0
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.actor }} has not come back. Check its node's memory."
      - alert: PlacegraphCallsFailing
        expr: >-
          sum(rate(placegraph_requests_total{code=~"UNAVAILABLE|INTERNAL|DEADLINE_EXCEEDED"}[5m]))
          / sum(rate(placegraph_requests_total[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Over 1% of calls fail. The gateway's log has each under its request id.
      - alert: PlacegraphOverloaded
        expr: sum(rate(placegraph_requests_total{code="RESOURCE_EXHAUSTED"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Calls are being refused. Add gateways and replicas.
      - alert: PlacegraphSlow
        expr: >-
          histogram_quantile(0.95, sum by (le) (rate(placegraph_request_seconds_bucket{method="SearchPlaces"}[5m])))
          > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One place search in twenty takes over 250 ms.
      - alert: PlacegraphPartialAnswers
        expr: >-
          sum(rate(placegraph_partial_answers_total[5m])) / sum(rate(placegraph_requests_total[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of answers miss a shard or their deadline.
      - alert: PlacegraphIndexRefused
        expr: increase(placegraph_index_loads_total{outcome="refused"}[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: A new index was refused, and the last one goes on serving. Build it again.
      - alert: PlacegraphRedisFailing
        expr: max(rate(placegraph_redis_requests_total{outcome=~"error|corrupt|refused"}[5m])) > 0
        for: 15m
        labels: {severity: info}
        annotations:
          summary: Redis fails, refuses writes or holds garbage. Answers are right, but rare words are slower.
