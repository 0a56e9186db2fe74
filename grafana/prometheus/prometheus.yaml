# Both addresses below are the cell file's server.http.
global:
  scrape_interval: 2s
  evaluation_interval: 10s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: starling
    static_configs:
      - targets: ["127.0.0.1:9440"]
        labels: {role: server, node: server}
    http_sd_configs:
      - url: http://127.0.0.1:9440/targets
        refresh_interval: 10s
