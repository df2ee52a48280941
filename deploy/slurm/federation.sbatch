#!/usr/bin/env bash
# Runs a federation file with one task a federate, and an RTI of the job's own on its first node:
#   sbatch --ntasks 6 deploy/slurm/federation.sbatch examples/engine-plant/federation.toml --trace trace.csv
# Every node needs `rti` and the federation's files. The results are in the job's output.
#SBATCH --job-name tutti
set -euo pipefail

private=$(mktemp --directory)
trap 'kill "${rti:-}" 2>/dev/null || true; rm -r "$private"; srun rm -f "$private.pem"' EXIT

# A token and a certificate for this job alone. Its tasks inherit the token, and are sent the certificate.
host=$SLURMD_NODENAME
port=$((20000 + SLURM_JOB_ID % 10000))
TUTTI_TOKEN=$(openssl rand -hex 24)
export TUTTI_TOKEN TUTTI_TLS_CA=$private.pem
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 365 -subj /CN=rti \
  -addext basicConstraints=CA:FALSE -addext "subjectAltName=DNS:$host" -keyout "$private/rti.key" -out "$private/rti.pem"
sbcast "$private/rti.pem" "$TUTTI_TLS_CA"

rti serve --grpc "0.0.0.0:$port" --fedpro 127.0.0.1:0 --http 127.0.0.1:0 --log warn \
  --tls-cert "$private/rti.pem" --tls-key "$private/rti.key" &
rti=$!

srun --kill-on-bad-exit rti federate "$@" --rti "grpcs://$host:$port"
