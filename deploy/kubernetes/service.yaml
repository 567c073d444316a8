apiVersion: v1
kind: Service
metadata:
  name: tokenmenu
  labels:
    app.kubernetes.io/name: tokenmenu
spec:
  selector:
    app.kubernetes.io/name: tokenmenu
  ports:
    - name: http
      port: 80
      targetPort: http
