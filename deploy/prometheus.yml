global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: placegraph
    authorization:
      credentials_file: /run/secrets/token
    static_configs:
      - targets: ["placegraph:8080"]
