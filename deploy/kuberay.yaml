# Needs the KubeRay operator, the image of deploy/Dockerfile, a secret `placegraph` with the keys `token` and
# `ray-token`, and a secret `placegraph-s3` with the AWS_ variables. Set PLACEGRAPH_INDEX below.
# The gateways fetch the index from its bucket, and the search nodes from them, so no disk is shared.
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: placegraph
spec:
  headGroupSpec:
    # Actors go only to nodes that offer a CPU.
    rayStartParams: {num-cpus: "0", include-dashboard: "false", node-ip-address: $POD_IP}
    template:
      spec:
        securityContext: &user {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
        containers:
          - &node
            name: ray
            image: placegraph:0.1.0
            env:
              - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
              - &auth-mode {name: RAY_AUTH_MODE, value: token}
              - &auth-token {name: RAY_AUTH_TOKEN, valueFrom: {secretKeyRef: {name: placegraph, key: ray-token}}}
            resources: &small {requests: {cpu: "1", memory: 2Gi}, limits: {memory: 2Gi}}
            # The operator's own probes need Ray's dashboard agent, which the image leaves out.
            readinessProbe: &raylet-runs
              exec: {command: [sh, -c, "grep -qx raylet /proc/[0-9]*/comm"]}
              initialDelaySeconds: 30
            livenessProbe: *raylet-runs
            volumeMounts: &mounts
              - {name: copies, mountPath: /copies}
              - {name: ray-sockets, mountPath: /tmp/ray}
        volumes: &volumes
          # A pod is evicted at this limit, so PLACEGRAPH_COPIES_MB stays below it. Allow for two copies.
          - {name: copies, emptyDir: {sizeLimit: 25Gi}}
          - {name: ray-sockets, emptyDir: {}}
  workerGroupSpecs:
    - groupName: search
      replicas: 2
      rayStartParams: {num-cpus: "4", node-ip-address: $POD_IP}
      template:
        metadata:
          labels: &search {app: placegraph-search}
        spec:
          securityContext: *user
          affinity:
            podAntiAffinity:
              preferredDuringSchedulingIgnoredDuringExecution:
                - weight: 100
                  podAffinityTerm: {topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: *search}}
          containers:
            # Mapped pages count towards the limit, so leave room for the whole index.
            - <<: *node
              resources: {requests: {cpu: "4", memory: 12Gi}, limits: {memory: 12Gi}}
          volumes: *volumes
    - groupName: gateway
      replicas: 2
      rayStartParams: {num-cpus: "0", node-ip-address: $POD_IP}
      template:
        metadata:
          labels: &gateway {app: placegraph-gateway}
        spec:
          securityContext: *user
          # A gateway joins Ray through a node on its own machine, so the two share a pod.
          shareProcessNamespace: true
          terminationGracePeriodSeconds: 45
          affinity:
            podAntiAffinity:
              preferredDuringSchedulingIgnoredDuringExecution:
                - weight: 100
                  podAffinityTerm: {topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: *gateway}}
          containers:
            # The node must outlast the gateway's drain.
            - <<: *node
              lifecycle: {preStop: {exec: {command: [sleep, "30"]}}}
            - name: gateway
              image: placegraph:0.1.0
              envFrom:
                - secretRef: {name: placegraph-s3}
              env:
                - {name: PLACEGRAPH_INDEX, value: "s3://BUCKET/graph.idx"}
                - {name: PLACEGRAPH_COPIES_DIR, value: /copies}
                - {name: PLACEGRAPH_COPIES_MB, value: "24576"}
                - *auth-mode
                - *auth-token
                - {name: PLACEGRAPH_RAY, value: "placegraph-head-svc:6379"}
                - {name: PLACEGRAPH_RAY_NODE_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
                - {name: PLACEGRAPH_REPLICAS, value: "2"}
                - {name: PLACEGRAPH_ANSWERERS, value: "2"}
                - {name: PLACEGRAPH_TOKEN, valueFrom: {secretKeyRef: {name: placegraph, key: token}}}
              ports:
                - {name: grpc, containerPort: 50051}
                - {name: http, containerPort: 8080}
              resources: *small
              # The first start fetches the index, and on a processor of another kind it compiles.
              startupProbe: {httpGet: {path: /livez, port: http}, periodSeconds: 5, failureThreshold: 360}
              livenessProbe: {httpGet: {path: /livez, port: http}, periodSeconds: 10, timeoutSeconds: 5}
              readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 3, timeoutSeconds: 2}
              # New calls arrive for a moment after a pod is taken out of the service.
              lifecycle: {preStop: {exec: {command: [sleep, "10"]}}}
              volumeMounts: *mounts
          volumes: *volumes
---
apiVersion: v1
kind: Service
metadata:
  name: placegraph-gateway
spec:
  # The name then gives every gateway's address, and a client spreads its calls over them.
  clusterIP: None
  selector: {app: placegraph-gateway}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: http, port: 8080, targetPort: http}
