# Needs a PostgreSQL database and a Secret named tokenmenu: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - autoscaler.yaml
  - disruption-budget.yaml
images:
  # Set newName to where you pushed the image.
  - name: tokenmenu
    newName: tokenmenu
    newTag: 0.1.0
