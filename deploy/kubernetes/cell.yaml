# Two servers, and four B210s on two hosts. The UE's host is outside the cluster.
cell: {fft-size: 512, subcarriers: 300}
fronthaul:
  # As many as the replicas in server.yaml.
  server: ["10.0.0.1:44000", "10.0.0.2:44000"]
# The probes ask each node's Kubernetes address at port 9441, so one radio on each node must have that as its http.
radios:
  - {name: r0, device: "uhd:serial=31A0001", host: 10.0.0.11, http: "10.0.0.11:9441"}
  - {name: r1, device: "uhd:serial=31A0002", host: 10.0.0.11, http: "10.0.0.11:9442"}
  - {name: r2, device: "uhd:serial=31A0003", host: 10.0.0.12, http: "10.0.0.12:9441"}
  - {name: r3, device: "uhd:serial=31A0004", host: 10.0.0.12, http: "10.0.0.12:9442"}
ues:
  - {name: u0, device: "uhd:serial=31A0005", host: 10.0.0.21, uplink: qpsk}
# Transmit only where you are licensed to.
rf: {frequency-hz: 3.3e9, tx-gain-db: 40}
