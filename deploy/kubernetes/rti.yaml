# One RTI, whose federations outlive its pod. docs/clusters.md says how to make the secret `tutti`.
apiVersion: v1
kind: Service
metadata:
  name: rti
spec:
  selector: { app: rti }
  ports:
    - { name: grpc, port: 15160 }
    - { name: fedpro, port: 15165 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: rti
spec:
  serviceName: rti
  replicas: 1 # A federation lives in one RTI.
  selector:
    matchLabels: { app: rti }
  template:
    metadata:
      labels: { app: rti }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch }
      containers:
        - name: rti
          image: tutti
          imagePullPolicy: IfNotPresent
          args: [serve, --data, /data, --log-json]
          env:
            - { name: TUTTI_TOKEN_FILE, value: /secrets/token }
            - { name: TUTTI_TLS_CERT, value: /secrets/rti.pem }
            - { name: TUTTI_TLS_KEY, value: /secrets/rti.key }
          # The kubelet's own gRPC probe cannot speak TLS.
          readinessProbe:
            tcpSocket: { port: 15160 }
            periodSeconds: 2
          resources:
            requests: { cpu: "1", memory: 512Mi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: secrets, mountPath: /secrets, readOnly: true }
      volumes:
        - name: secrets
          secret: { secretName: tutti, defaultMode: 0440 }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 5Gi }
