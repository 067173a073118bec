site_name: reserving
site_description: Bayesian stochastic reserving
use_directory_urls: false

theme:
  name: readthedocs
  # It would load from a CDN, and the manual must work offline.
  highlightjs: false

nav:
  - Quick start: index.md
  - Guides:
      - Which model: which-model.md
      - Validating a fit: validation.md
      - The quarterly close: close.md
  - Methods:
      - Models and priors: models.md
      - The link-ratio model: link.md
      - One-year view and run-off: one-year.md
      - SCR and risk margin: capital.md
      - Classical methods: classical.md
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
