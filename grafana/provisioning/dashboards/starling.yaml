apiVersion: 1
providers:
  - name: Starling
    folder: Starling
    type: file
    options:
      path: /etc/starling/dashboards
