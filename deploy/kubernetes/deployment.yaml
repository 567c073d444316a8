apiVersion: apps/v1
kind: Deployment
metadata:
  name: tokenmenu
  labels:
    app.kubernetes.io/name: tokenmenu
spec:
  # No `replicas`: the autoscaler owns the count.
  selector:
    matchLabels:
      app.kubernetes.io/name: tokenmenu
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tokenmenu
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # A Service named tokenmenu would otherwise fill the environment with TOKENMENU_ variables.
      enableServiceLinks: false
      # Longer than the preStop sleep and --shutdown-timeout together.
      terminationGracePeriodSeconds: 75
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: tokenmenu
      volumes:
        # The image's TMPDIR, where a large Parquet or ZIP upload is kept while it is read.
        - name: uploads
          emptyDir: {}
      containers:
        - name: tokenmenu
          image: tokenmenu
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: TOKENMENU_DATABASE
              valueFrom:
                secretKeyRef: {name: tokenmenu, key: database}
            - name: TOKENMENU_WRITE_KEYS
              valueFrom:
                secretKeyRef: {name: tokenmenu, key: write-keys}
            - name: TOKENMENU_READ_KEYS
              valueFrom:
                secretKeyRef: {name: tokenmenu, key: read-keys, optional: true}
            - name: TOKENMENU_WORKERS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
            # With this, the largest legal JSON bodies and uploads fit in the memory limit. Two
            # computations at once on over 6,000,000 customers times months may need a higher one.
            - name: TOKENMENU_MAX_UPLOADS
              value: "4"
          volumeMounts:
            - {name: uploads, mountPath: /data}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "2", memory: 4Gi}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 3
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            # Keeps accepting until the Service has stopped sending traffic here.
            preStop:
              sleep: {seconds: 5}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
