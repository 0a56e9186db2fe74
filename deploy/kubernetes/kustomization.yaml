apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: starling

resources:
  - namespace.yaml
  - server.yaml
  - radio.yaml

# The name gets a hash of the content, so applying a changed cell file restarts the pods.
configMapGenerator:
  - name: starling-cell
    files:
      - cell.yaml

# Set newName to where you pushed the images.
images:
  - {name: starling-server, newName: registry.example/starling-server, newTag: 0.1.0}
  - {name: starling-radio, newName: registry.example/starling-radio, newTag: 0.1.0}
