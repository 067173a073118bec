site_name: reserving
site_description: Bayesian stochastic reserving
use_directory_urls: false

theme:
  name: readthedocs
  # It would load from a CDN, and the manual must work offline.
  highlightjs: false

exclude_docs: |
  *.py
  __pycache__/

nav:
  - Start here: index.md
  - Tasks:
      - tasks/first-reserve.md
      - tasks/ledger.md
      - tasks/select.md
      - tasks/workbench.md
      - tasks/validate.md
      - tasks/layer.md
      - tasks/large-claims.md
      - tasks/annuities.md
      - tasks/close.md
  - Your judgement:
      - guides/which-model.md
      - guides/priors.md
      - guides/selections.md
      - guides/booked.md
      - guides/limits.md
  - Methods:
      - methods/classical.md
      - methods/selection.md
      - methods/models.md
      - methods/link.md
      - methods/paid-incurred.md
      - methods/part-years.md
      - methods/gate.md
      - methods/one-year.md
      - methods/capital.md
      - methods/validation.md
      - methods/severity.md
      - methods/treaties.md
      - methods/claims.md
      - methods/annuities.md
      - methods/life-tables.md
      - methods/provision.md
      - methods/correlation.md
      - methods/ifrs17.md
      - methods/walk.md
  - Evidence:
      - evidence/back-test.md
      - evidence/monograph.md
      - evidence/simulations.md
      - evidence/lines-a-and-b.md
      - evidence/published.md
      - evidence/timings.md
  - Reference:
      - reference/install.md
      - reference/commands.md
      - reference/python.md
      - reference/files.md
      - reference/amounts.md
      - reference/selections.md
      - reference/priors.md
      - reference/curves.md
      - reference/regulation.md
      - reference/severity.md
      - reference/programme.md
      - reference/claims.md
      - reference/annuities.md
      - reference/portfolio.md
      - reference/results.md
      - reference/pack.md
      - reference/backtest.md
      - reference/close.md
      - reference/handed-in.md
      - reference/glossary.md
  - contributing.md

validation:
  anchors: warn
  omitted_files: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            # The keywords and their docs are made at run time, from the options.
            force_inspection: true
            docstring_style: numpy
            extensions: [docs/keywords.py]
            show_signature: false
            heading_level: 3
            members: false
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
