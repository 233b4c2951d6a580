site_name: Sidesway
site_dir: build/site
# Pages then open from a folder, with no server.
use_directory_urls: false
exclude_docs: |
  hooks.py
  __pycache__/
hooks: [docs/hooks.py]

theme:
  name: material
  font: false # Its fonts would come from the network.
  features: [navigation.sections, navigation.footer, content.code.copy]

# docs/hooks.py puts any page that is not listed here in the last section.
nav:
  - Start:
      - Sidesway: index.md
      - Tutorial: tutorial.md
      - From Python: python.md
  - Inputs:
      - Studies: studies.md
      - Scripts: own-models.md
      - Fibers: fibers.md
      - Frame files: frames.md
      - Records: records.md
      - Clusters: clusters.md
  - Results:
      - Fragility and risk: fragility.md
      - Site-specific risk and loss: risk.md
      - Story demands: demands.md
      - Surrogates: surrogates.md
      - Reports and exports: reports.md
      - The store: store.md
  - Other workflows:
      - Steel and damage states: steel.md
      - Reliability: reliability.md
      - Regression: regression.md
  - Reference:
      - Python names: reference.md
      - Scripts on the fast engine: scripts-engine.md
      - Frames on the fast engine: engine.md
      - Validation: validation.md
      - The four papers: papers.md
      - Performance: performance.md
      - Architecture: architecture.md
      - Contributing: contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as GitHub's

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/reference]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_labels: false
            show_if_no_docstring: true
            inherited_members: true
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            line_length: 80
