apiVersion: v1
kind: Namespace
metadata:
  name: starling
  labels:
    # The stricter levels forbid host networking and the radios' access to USB.
    pod-security.kubernetes.io/enforce: privileged
