apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tokenmenu
  labels:
    app.kubernetes.io/name: tokenmenu
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: tokenmenu
  minReplicas: 2
  # Each replica opens up to 8 connections, and PostgreSQL allows 100 by default.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 80
