site_name: Foreshock
# The pages then open from the disk too. Searching needs a server: .venv/bin/mkdocs serve
use_directory_urls: false
strict: true
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Getting started: index.md
  - Tutorials:
      - tutorials/portfolio-risk.md
      - tutorials/commodity-buyer.md
      - tutorials/researcher.md
  - The answers:
      - risk.md
      - books.md
      - book-risk.md
      - limits.md
      - risk-model.md
      - splits.md
      - forecasts.md
      - renewal.md
      - budgets.md
      - crash-watch.md
      - volume.md
      - verdicts.md
      - trends.md
      - own-forecasters.md
      - own-analyses.md
  - Running it:
      - configuration.md
      - sources.md
      - files.md
      - preparation.md
      - operations.md
      - alerts.md
      - report.md
      - store.md
      - publish.md
      - upgrading.md
  - Track records:
      - records/index.md
      - records/risk.md
      - records/books.md
      - records/forecasts.md
      - records/renewal.md
      - records/budgets.md
      - records/crash-watch.md
      - records/volume.md
      - records/verdicts.md
      - records/trends.md
      - records/alerts.md
      - records/splits.md
      - records/comparisons.md
  - Reference:
      - tables.md
      - python.md
      - glossary.md
      - methods.md
      - infinite-variance.md
      - performance.md
      - data.md
      - architecture.md
  - Replication:
      - replication.md
      - replication/andrews-davis.md
      - replication/blasques-koopman-mingoli.md
      - replication/lanne-meitz-saikkonen.md
      - replication/nyholm.md
      - replication/nyholm-stable.md
      - replication/wu.md
