# Both flows on a process work pool. The worker's Python needs Foreshock installed.
#
#   export FORESHOCK_DIR=/srv/foreshock      # the folder that holds foreshock.toml
#   prefect work-pool create foreshock --type process
#   prefect --no-prompt deploy --all --prefect-file deployments/prefect.yaml
#   prefect worker start --pool foreshock

name: foreshock

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $FORESHOCK_DIR }}"

deployments:
  - name: foreshock
    entrypoint: foreshock.flows.monitor.monitor
    parameters:
      config: "{{ $FORESHOCK_DIR }}/foreshock.toml"
    # Keep this like [schedule] in foreshock.toml, which dates the runs and tells which were missed.
    schedules:
      - cron: "0 6 * * *"
        timezone: UTC
    concurrency_limit: 1
    work_pool:
      name: foreshock

  - name: foreshock
    entrypoint: foreshock.flows.backfill.backfill
    parameters:
      config: "{{ $FORESHOCK_DIR }}/foreshock.toml"
    concurrency_limit: 1
    work_pool:
      name: foreshock
