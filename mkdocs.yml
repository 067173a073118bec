site_name: reserving
site_description: Bayesian stochastic reserving
use_directory_urls: false

theme:
  name: readthedocs
  # It would load from a CDN, and the manual must work offline.
  highlightjs: false

nav:
  - Quick start: index.md
  - Triangles:
      - From the ledger to the reserve: ledger.md
      - Which model: which-model.md
      - Selections and inflation: judgement.md
      - Classical methods: classical.md
      - Booked, net and IFRS 17: booked.md
      - Validating a fit: validation.md
      - What the figures leave out: limits.md
  - Large claims and reinsurance:
      - Number and size: severity.md
      - Pricing treaties: reinsurance.md
      - Choosing a programme: programme.md
      - Reserving claim by claim: claims.md
      - Its methods: claims-methods.md
  - Annuities:
      - Reserve and capital: annuities.md
      - Tables from experience: life-tables.md
  - The close:
      - Two quarters: close.md
      - The portfolio file: portfolio.md
      - The net provision: provision.md
  - Methods:
      - Models and priors: models.md
      - The link-ratio model: link.md
      - Paid and incurred together: paid-incurred.md
      - One-year view and run-off: one-year.md
      - SCR and risk margin: capital.md
  - Evidence:
      - Back-test: back-test.md
      - Performance: performance.md
  - Reference:
      - Files and limits: files.md
      - Results: results.md
      - Python: api.md
      - Contributing: contributing.md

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
            heading_level: 3
            members: false
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
