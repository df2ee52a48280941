# The engine plant, one pod a federate. The pod with index 0 prints the results.
apiVersion: batch/v1
kind: Job
metadata:
  name: plant
spec:
  completionMode: Indexed
  completions: 6 # The federates of the file. They must all run at once.
  parallelism: 6
  backoffLimit: 0 # A federate that starts again has lost its state.
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: federate
          image: tutti
          imagePullPolicy: IfNotPresent
          args: [federate, /examples/engine-plant/federation.toml, --rti, "grpcs://rti", --wait, "300"]
          env:
            - { name: TUTTI_TLS_CA, value: /trust/rti.pem }
            - name: TUTTI_TOKEN
              valueFrom:
                secretKeyRef: { name: tutti, key: token }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts:
            - { name: trust, mountPath: /trust, readOnly: true }
      volumes:
        - name: trust
          secret:
            secretName: tutti
            items: [{ key: rti.pem, path: rti.pem }]
