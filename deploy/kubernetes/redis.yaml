apiVersion: v1
kind: Service
metadata:
  name: redis
spec:
  selector: {app: evenreach-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: evenreach-redis
spec:
  serviceName: redis
  replicas: 1
  selector:
    matchLabels: {app: evenreach-redis}
  template:
    metadata:
      labels: {app: evenreach-redis}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 999, fsGroup: 999}
      containers:
        - name: redis
          image: redis:7-alpine
          args:
            - redis-server
            - --requirepass
            - $(REDISCLI_AUTH)
            - --appendonly
            - "yes"
            - --appendfsync
            - always
            - --save
            - ""
            # New jobs are refused from nine tenths of this.
            - --maxmemory
            - 2gb
            - --maxmemory-policy
            - noeviction
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: evenreach, key: REDIS_PASSWORD}
          readinessProbe:
            exec:
              command: [sh, -c, "redis-cli -p 6379 ping | grep -q PONG"]
            periodSeconds: 2
          # Rewriting its file can take as much memory again as the data.
          resources:
            requests: {cpu: 250m, memory: 2Gi}
            limits: {memory: 5Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true}
          volumeMounts:
            - {name: jobs, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: jobs
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
