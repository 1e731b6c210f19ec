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

# Set no concurrency_limit: runs take turns by the store's lock, and a killed run would keep Prefect's slot.
deployments:
  - name: foreshock
    entrypoint: foreshock.flows.monitor.monitor
    parameters:
      config: "{{ $FORESHOCK_DIR }}/foreshock.toml"
    # Keep this like [schedule] in foreshock.toml, which dates the runs and tells which were missed.
    schedules:
      - cron: "0 6 * * *"
        timezone: UTC
    work_pool:
      name: foreshock

  - name: foreshock
    entrypoint: foreshock.flows.backfill.backfill
    parameters:
      config: "{{ $FORESHOCK_DIR }}/foreshock.toml"
    work_pool:
      name: foreshock
